import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";

export const pixelsOf = (pdf) => execFileSync("pdftoppm", ["-r", "50"], { input: pdf, maxBuffer: 1e9 });

const script = (code) => `<!doctype html><p id=a></p><script>${code}</script>`;
const FAR = "<div style='height: 3000px'></div>";

/** Pages that are not finished at their load event, each with its finished text. They use the files `a.svg` and `data`. */
export const UNFINISHED_PAGES = {
  "a chain of timers": [
    script("setTimeout(() => setTimeout(() => requestIdleCallback(() => a.append('late')), 2500), 3000)"),
    "late",
  ],
  "a count on an interval": [
    script("let n = 0; const id = setInterval(() => { a.textContent = ++n; n == 5 && clearInterval(id) }, 100)"),
    "5",
  ],
  "an animation that reads the time": [
    script(`const start = performance.now(); requestAnimationFrame(function draw(now) {
      a.textContent = Math.min(now - start, 6000); if (now - start < 6000) requestAnimationFrame(draw) })`),
    "6000",
  ],
  "a page that adds an element in each frame": [
    script(`(async () => { for (let n = 1; n <= 1500; n++) {
      await new Promise(requestAnimationFrame); document.head.append(document.createElement("meta")); a.textContent = n } })()`),
    "1500",
  ],
  "data that a timer fetches, and a picture that follows": [
    script(`setTimeout(async () => { a.append(await (await fetch("data")).text());
      setTimeout(() => a.innerHTML += "<br><img src=a.svg>", 1000) }, 1000)`),
    "data picture",
  ],
  "a worker's answer": [
    script(`const worker = new Worker(URL.createObjectURL(new Blob(["onmessage = () => setTimeout(postMessage, 50, 'sum')"])));
      worker.onmessage = ({ data }) => a.append(data); worker.postMessage(0)`),
    "sum",
  ],
  "a CSS animation, and what follows its end": [
    `<style>@keyframes in { from { visibility: hidden; opacity: 0 } } p { animation: in 9s 9s both }</style>
      ${script("a.append('shown'); a.onanimationend = () => setTimeout(() => a.append(' ended'), 500)")}`,
    "shown ended",
  ],
  "what waits to come into sight": [
    `${FAR}${script(`new IntersectionObserver(([{ isIntersecting }]) => a.textContent = isIntersecting ? "seen" : "").observe(a)`)}`,
    "seen",
  ],
  "a timer in a frame": [
    `<iframe srcdoc="${script("setTimeout(() => a.append('framed'), 3000)")}"></iframe>`,
    "framed",
  ],
  "a page beside a frame that may run no script": [
    `<iframe sandbox=allow-same-origin srcdoc="a" hidden></iframe>
      <style>@keyframes in { from { visibility: hidden } } p { animation: in 1s 9s both }</style>${script("a.append('beside')")}`,
    "beside",
  ],
  "a page, but does not run what would undo it": [
    `<style>@keyframes out { to { visibility: hidden } } p { animation: out 1s 20s forwards }</style>
      ${script(`a.append("kept"); setTimeout(() => a.remove(), 5000); setTimeout(() => location = "gone", 30000);
      setTimeout(() => location.reload(), 4000); let left = 10; setInterval(() => --left || a.remove(), 1000)`)}`,
    "kept",
  ],
};

const library = (path, body, text, more = {}) => ({
  html: `<!doctype html><meta charset=utf-8><script src=library.js></script>${body}`,
  files: { "library.js": readFileSync(`node_modules/${path}`), ...more },
  text,
});
const katexFile = (path) => [path, readFileSync(`node_modules/katex/dist/${path}`)];

/** Pages of real libraries with their default settings. Each sets `done` once its library says that it has finished. */
export const LIBRARY_PAGES = {
  "Chart.js": library(
    "chart.js/dist/chart.umd.js",
    `<h1>Sales</h1><div style="width: 600px"><canvas id=c></canvas></div><script>new Chart(c, { type: "bar",
      data: { labels: ["a", "b", "c"], datasets: [{ label: "Sales", data: [3, 9, 5] }] } }); setTimeout(() => done = true, 2000)</script>`,
    /Sales/,
  ),
  ECharts: library(
    "echarts/dist/echarts.min.js",
    `<h1>Share</h1><div id=c style="width: 600px; height: 400px"></div><script>const chart = echarts.init(c);
      chart.on("finished", () => done = true); chart.setOption({ series: [{ type: "pie", data: [{ name: "a", value: 3 }, { name: "b", value: 5 }] }] })</script>`,
    /Share/,
  ),
  D3: library(
    "d3/dist/d3.min.js",
    `<svg width=600 height=99><rect height=50 width=0 /><text y=80></text></svg><script>
      d3.select("rect").transition().delay(300).duration(500).attr("width", 500).transition().attr("fill", "red").end()
        .then(() => { d3.select("text").text("Grown"); done = true })</script>`,
    /Grown/,
  ),
  Mermaid: library(
    "@mermaid-js/tiny/dist/mermaid.tiny.js",
    `<pre class=mermaid>graph LR; Order --> Invoice</pre><script>setInterval(() => done = !!document.querySelector("svg[viewBox]"), 200)</script>`,
    /^Order Invoice$/,
  ),
  KaTeX: library(
    "katex/dist/katex.min.js",
    `<link rel=stylesheet href=katex.min.css><p id=a><script>setTimeout(() => { katex.render("x^2 + 1", a); done = true }, 300)</script>`,
    /x ?2 \+ 1/,
    Object.fromEntries(
      ["katex.min.css", "fonts/KaTeX_Main-Regular.woff2", "fonts/KaTeX_Math-Italic.woff2"].map(katexFile),
    ),
  ),
  "Paged.js": library(
    "pagedjs/dist/paged.polyfill.min.js",
    `<style>@page { size: A6; @bottom-center { content: counter(page) " of " counter(pages) } } h1 { break-before: page }</style>
      <script>PagedPolyfill.on("rendered", () => done = true)</script>${"<h1>Part</h1><p>Text".repeat(30)}`,
    /30 of 30$/,
  ),
};
