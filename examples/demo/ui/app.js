const POINTS = 60;

function show(values) {
  for (const [id, text] of Object.entries(values)) document.getElementById(id).textContent = text;
}

async function callApi() {
  const start = performance.now();
  const { browser, node, system, cores } = await (await fetch("/api/system")).json();
  show({ browser, node, machine: `${system}, ${cores} cores`, trip: `${(performance.now() - start).toFixed(1)} ms` });
}

function draw(samples) {
  const highest = Math.max(0.02, ...samples);
  const line = `M${samples.map((busy, index) => `${index * 10} ${96 - (busy / highest) * 90}`).join("L")}`;
  document.getElementById("line").setAttribute("d", line);
  document.getElementById("area").setAttribute("d", `${line}V100H0Z`);
}

const [page] = performance.getEntriesByType("navigation");
show({
  origin,
  secure: isSecureContext ? "yes" : "no",
  protocol: page.nextHopProtocol,
  first: `${(page.responseStart - page.requestStart).toFixed(1)} ms`,
});
document.getElementById("again").onclick = callApi;
callApi();

window.chartIsFull = new Promise((resolve) => {
  const samples = [];
  let count = 0;
  new EventSource("/api/pulse").onmessage = ({ data }) => {
    const { busy, memory } = JSON.parse(data);
    if (samples.push(busy) > POINTS) samples.shift();
    draw(samples);
    show({
      live: `Node's event loop ${(busy * 100).toFixed(1)}% busy · ${Math.round(memory / 1e6)} MB · event ${++count}`,
    });
    if (count === POINTS + 10) resolve();
  };
});
