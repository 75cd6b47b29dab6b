const canvas = document.querySelector("canvas");
const button = (textContent, onclick) => Object.assign(document.createElement("button"), { textContent, onclick });
const modifiersOf = (event) =>
  ["Shift", "Control", "Alt", "Meta"].filter((name) => event.getModifierState(name)).map((name) => name.toLowerCase());

bezel.on("tabs", (tabs) => {
  document.querySelector("nav").replaceChildren(
    ...tabs.map(({ id, title, active }) => {
      const tab = Object.assign(document.createElement("div"), { className: active ? "active" : "" });
      tab.append(
        button(title, () => browser.activate(id)),
        button("×", () => browser.close(id)),
      );
      if (active) document.title = title;
      return tab;
    }),
  );
  canvas.focus();
});
bezel.on("rows", ({ width, height, y, pixels }) => {
  if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
  canvas.getContext("2d").putImageData(new ImageData(new Uint8ClampedArray(pixels.buffer), width), 0, y);
});
bezel.on("cursor", (cursor) => Object.assign(canvas.style, { cursor }));

for (const type of ["move", "down", "up", "leave"]) {
  canvas.addEventListener(`mouse${type}`, (event) =>
    browser.mouse({
      type,
      x: event.offsetX,
      y: event.offsetY,
      button: ["left", "middle", "right"][event.button],
      clicks: event.detail,
      modifiers: modifiersOf(event),
    }),
  );
}
for (const type of ["down", "up"]) {
  canvas.addEventListener(`key${type}`, (event) => {
    event.preventDefault();
    browser.key({ type, key: event.key, code: event.code, modifiers: modifiersOf(event) });
  });
}
canvas.onwheel = ({ offsetX: x, offsetY: y, deltaX, deltaY }) => browser.wheel({ x, y, deltaX, deltaY });
canvas.oncontextmenu = (event) => event.preventDefault();
new ResizeObserver(() => browser.resize(canvas.clientWidth, canvas.clientHeight, devicePixelRatio)).observe(canvas);
