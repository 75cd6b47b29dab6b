// Draws the Mermaid diagrams, and holds back the page's load event until they are done.
declare const mermaid: {
  initialize(settings: object): void;
  render(id: string, source: string): Promise<{ svg: string }>;
};

const MOST_CHARACTERS = 50_000;

/** A page has not loaded while the document of one of its frames is open. Returns the function that closes it. */
function holdLoadEvent(): () => void {
  const frame = document.head.appendChild(document.createElement("iframe"));
  frame.contentDocument?.open();
  return () => {
    frame.contentDocument?.close();
    frame.remove();
  };
}

async function draw(block: HTMLElement, number: number): Promise<void> {
  const source = block.textContent;
  try {
    // Past its limit, Mermaid draws a notice in place of the diagram and reports nothing.
    if (source.length > MOST_CHARACTERS) throw new Error(`It has more than ${MOST_CHARACTERS} characters.`);
    // The small build draws a notice in place of a formula too.
    if (/\$\$.*\$\$/.test(source)) throw new Error("A formula cannot be drawn inside a diagram.");
    // Mermaid removes any element that has this id. The anchor of a heading has no capital letter.
    const { svg } = await mermaid.render(`Diagram${number}`, source);
    block.replaceWith(Object.assign(document.createElement("div"), { className: "diagram", innerHTML: svg }));
  } catch (error) {
    block.title = `Diagram ${number} is shown as source: ${(error as Error).message ?? error}`;
    block.dataset.problem = block.title;
    reportError(new Error(block.title));
  }
}

async function drawAll(): Promise<void> {
  mermaid.initialize({
    startOnLoad: false,
    securityLevel: "strict",
    suppressErrorRendering: true,
    maxTextSize: MOST_CHARACTERS,
    fontFamily: getComputedStyle(document.documentElement).fontFamily,
  });
  // Labels are measured, so their fonts must be there. `fonts.ready` would wait for the load event.
  await Promise.allSettled([...document.fonts].map((font) => font.load()));
  for (const [index, block] of document.querySelectorAll<HTMLElement>("pre[data-diagram]").entries())
    await draw(block, index + 1);
}

const release = holdLoadEvent();
addEventListener("DOMContentLoaded", () => drawAll().catch(reportError).finally(release));
