import { checkFonts } from "../dom/font-check.ts";
import { isDamaged, pictureUrlsOf } from "../dom/pictures.ts";
import type { Edge, HeaderLayout, HeaderReport, HeaderSource } from "../header-sheets.ts";

const EDGES: Edge[] = ["top", "bottom"];
const MARGIN_BOXES = [
  ...EDGES.flatMap((edge) =>
    ["left-corner", "left", "center", "right", "right-corner"].map((place) => `${edge}-${place}`),
  ),
  ...["left", "right"].flatMap((side) => ["top", "middle", "bottom"].map((place) => `${side}-${place}`)),
];
/** Each header and footer is a `<body>` of its own, so that its style sheets apply as they would in a document. */
const DEFAULTS = "@layer bezel { body { margin: 0; font: 9px sans-serif } }";
/** A body's background would otherwise be taken for the root's, and cover the printed page. */
const FRAME = `
  @layer bezel {
    :root, bezel-sheet, bezel-edge { all: unset !important; display: flow-root !important }
    bezel-sheet {
      display: flex !important; flex-direction: column !important; justify-content: space-between !important;
      box-sizing: border-box !important; contain: strict !important; break-after: page !important;
      width: var(--bezel-width) !important; height: var(--bezel-height) !important; padding: var(--bezel-inset) !important;
    }
    bezel-sheet:last-child { break-after: auto !important }
    bezel-edge { flex: none !important }
  }`;

const state = document as { bezelBodies?: Partial<Record<Edge, HTMLElement>> };

function fill(body: HTMLElement, fields: Record<string, string | number>): void {
  for (const [name, text] of Object.entries(fields))
    for (const element of body.querySelectorAll(`.${name}`)) element.textContent = String(text);
}

function settled(element: Element): Promise<unknown> {
  return new Promise((resolve) => {
    for (const type of ["load", "error"]) element.addEventListener(type, resolve);
  });
}

/** Moves the style sheets to the head, where all sheets share them, and keeps the rest to be copied. */
async function start({ html, fontFaces, baseUrl, language, fields }: HeaderSource): Promise<void> {
  const create = <Tag extends "base" | "style">(tag: Tag, properties: object) =>
    Object.assign(document.createElement(tag), properties);
  document.documentElement.lang = language;
  document.body.remove();
  const styles: Element[] = [create("style", { textContent: DEFAULTS + FRAME + fontFaces })];
  state.bezelBodies = {};
  let base = baseUrl;
  for (const edge of EDGES.filter((each) => html[each])) {
    const parsed = new DOMParser().parseFromString(`<!doctype html>${html[edge]}`, "text/html");
    base = URL.parse(parsed.querySelector("base[href]")?.getAttribute("href") ?? base, baseUrl)?.href ?? base;
    for (const each of parsed.querySelectorAll("script, meta, base")) each.remove();
    for (const image of parsed.querySelectorAll("img")) image.loading = "eager";
    for (const each of parsed.querySelectorAll(
      "style:not(svg *), link[rel=stylesheet i][href]:not([href=''], [disabled])",
    )) {
      styles.push(each);
      each.remove();
    }
    parsed.body.dir ||= parsed.dir;
    fill(parsed.body, fields);
    state.bezelBodies[edge] = parsed.body;
  }
  document.head.append(create("base", { href: base }), ...styles);
  // A sheet of an unknown type is never loaded, and says so by no event.
  await Promise.all(styles.filter((each) => /^(text\/css)?$/i.test(each.getAttribute("type") ?? "")).map(settled));
}

/** Waits for the pictures of all sheets, and lists those of one sheet that cannot be shown. */
async function brokenImagesIn(sheet: Element): Promise<string[]> {
  const urls = new Set([...sheet.querySelectorAll("*")].flatMap(pictureUrlsOf));
  const standIns = [...urls].map((src) => Object.assign(new Image(), { src }));
  await Promise.all(
    [...document.querySelectorAll("img"), ...standIns].filter(({ complete }) => !complete).map(settled),
  );
  const broken: string[] = [];
  for (const image of [...sheet.querySelectorAll("img"), ...standIns])
    if (image.currentSrc && (await isDamaged(image))) broken.push(image.currentSrc);
  return broken;
}

async function layOut({ sheets, totalPages, inset }: HeaderLayout): Promise<HeaderReport> {
  const root = document.documentElement;
  const old = document.querySelectorAll("bezel-sheet");
  root.style.setProperty(
    "--bezel-inset",
    [inset.top, inset.right, inset.bottom, inset.left].map((side) => `${side}px`).join(" "),
  );
  const made = sheets.map(({ width, height, pageNumber }) => {
    const sheet = root.appendChild(document.createElement("bezel-sheet"));
    sheet.style.cssText = `--bezel-width: ${width}px; --bezel-height: ${height}px`;
    for (const edge of EDGES) {
      const holder = sheet.appendChild(document.createElement("bezel-edge"));
      const body = state.bezelBodies?.[edge];
      if (body) fill(holder.appendChild(document.importNode(body, true)), { pageNumber, totalPages });
    }
    return sheet;
  });
  for (const sheet of old) sheet.remove();
  const brokenImages = await brokenImagesIn(made[0] ?? root);
  // Fonts begin to load when the page is laid out.
  root.getBoundingClientRect();
  await document.fonts.ready;
  const greatest = (index: number): number =>
    made.reduce((most, sheet) => Math.max(most, sheet.children[index]?.getBoundingClientRect().height ?? 0), 0);
  return {
    heights: { top: Math.ceil(greatest(0)), bottom: Math.ceil(greatest(1)) },
    brokenImages,
    ...checkFonts([document]),
  };
}

/** Of two important declarations in page rules, Chromium takes the first, so this wins over the header's own sheets. */
function setPaper(paper: string): void {
  const style = document.createElement("style");
  const boxes = MARGIN_BOXES.map((box) => `@${box} { content: none !important }`).join(" ");
  style.textContent = `@page { size: ${paper} !important; margin: 0 !important; ${boxes} }`;
  document.head.prepend(style);
}

/** Makes a blank document into one that has nothing but a header and a footer on each sheet. The source comes first. */
export default function stepHeaderSheets(given: HeaderSource | HeaderLayout | { paper: string }): unknown {
  if ("paper" in given) return setPaper(given.paper);
  return "html" in given ? start(given) : layOut(given);
}
