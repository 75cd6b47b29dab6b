import { resolve } from "node:path";
import type { DragData, Input } from "../../api/input.ts";
import { Queue } from "../../base/async.ts";
import { check, checkKinds, checkOneOf, checkRequiredOneOf } from "../../base/check.ts";
import { BezelError, ignore, isGone } from "../../base/errors.ts";
import { ProtocolError } from "../../cdp/errors.ts";
import type { Page } from "../page.ts";
import type { Surface } from "../surface/surface.ts";
import { chordEvents, keyEvent, modifierBits } from "./keys.ts";

const BUTTONS = { left: 1, right: 2, middle: 4 };
const MOUSE = { move: "mouseMoved", leave: "mouseMoved", down: "mousePressed", up: "mouseReleased" } as const;
const TOUCH = { start: "touchStart", move: "touchMove", end: "touchEnd", cancel: "touchCancel" } as const;
const DRAG = { enter: "dragEnter", over: "dragOver", drop: "drop", leave: "dragCancel" } as const;
export const DRAG_OPERATIONS = { copy: 1, link: 2, move: 16 };

/** A misspelling of one of these would otherwise give its default. The last two are ignored, but a DOM event has them. */
const OPTIONAL_FIELDS = {
  button: "custom",
  clicks: "custom",
  modifiers: "custom",
  deltaX: "custom",
  deltaY: "custom",
  buttons: "custom",
  deltaZ: "custom",
} as const;

function kindOf<K extends string, V>(table: Record<K, V>, type: K): V {
  checkRequiredOneOf("type", type, Object.keys(table));
  return table[type];
}

function checkText(text: string): void {
  check(typeof text === "string", "The text", "a string", text);
}

/** Makes `view.input`. `onDrag` gets the data when the program drags something in, and undefined when that drag ends. */
export function createInput(
  page: Page,
  surface: Pick<Surface, "withFrames" | "inputScale">,
  onDrag: (data: DragData | undefined) => void,
): Input {
  const { session } = page;
  const queue = new Queue();
  const held = new Set<keyof typeof BUTTONS>();

  /** Queues each call behind the earlier ones. A call that nobody awaits must not end the program when the view has closed. */
  function inOrder<A extends unknown[]>(send: (...args: A) => Promise<unknown>): (...args: A) => Promise<void> {
    return (...args) => {
      const done = queue.run(async () => {
        await page.settled();
        session.assertOpen();
        // The event itself may have closed the view.
        await surface.withFrames(send(...args)).catch((error) => {
          if (error instanceof ProtocolError) throw new BezelError("bad-argument", error.message, { cause: error });
          if (!isGone(error)) throw error;
        });
      });
      done.catch(ignore);
      return done;
    };
  }

  function eventInOrder<E>(send: (event: E) => Promise<unknown>): (event: E) => Promise<void> {
    return inOrder((event) => {
      check(typeof event === "object" && event !== null, "The event", "an object", event);
      checkKinds(event as object, OPTIONAL_FIELDS, "An event has no field");
      return send(event);
    });
  }

  function pointOf({ x, y }: { x: number; y: number }): { x: number; y: number } {
    check(Number.isFinite(x) && Number.isFinite(y), "x and y", "numbers", { x, y });
    return { x: x * surface.inputScale, y: y * surface.inputScale };
  }

  async function mouse(event: Parameters<Input["mouse"]>[0]): Promise<void> {
    const { type, button = "left", clicks = 1 } = event;
    checkOneOf("button", button, ["left", "middle", "right"]);
    const request = {
      type: kindOf(MOUSE, type),
      ...(type === "leave" ? { x: -1, y: -1 } : pointOf(event)),
      modifiers: modifierBits(event.modifiers),
    };
    if (type === "down") held.add(button);
    if (type === "up") held.delete(button);
    const buttons = [...held].reduce((bits, name) => bits | BUTTONS[name], 0);
    const isMove = request.type === "mouseMoved";
    await session.send("Input.dispatchMouseEvent", {
      ...request,
      buttons,
      button: isMove ? ([...held][0] ?? "none") : button,
      clickCount: isMove ? 0 : clicks,
    });
  }

  return {
    mouse: eventInOrder(mouse),
    // The three events are sent together, because Chromium holds a lone move back until the next frame.
    click: inOrder((x: number, y: number) =>
      Promise.all((["move", "down", "up"] as const).map((type) => mouse({ type, x, y }))),
    ),
    wheel: eventInOrder(async ({ deltaX = 0, deltaY = 0, ...point }) =>
      session.send("Input.dispatchMouseEvent", { type: "mouseWheel", ...pointOf(point), deltaX, deltaY }),
    ),
    key: eventInOrder(async (event) => {
      checkRequiredOneOf("type", event.type, ["down", "up"]);
      await session.send("Input.dispatchKeyEvent", keyEvent(event));
    }),
    press: inOrder(async (chord) => {
      for (const event of chordEvents(chord)) await session.send("Input.dispatchKeyEvent", event);
    }),
    type: inOrder(async (text) => {
      checkText(text);
      await session.send("Input.insertText", { text });
    }),
    compose: inOrder(async (text, selection) => {
      checkText(text);
      check(selection === undefined || Array.isArray(selection), "The selection", "[start, end]", selection);
      const [selectionStart, selectionEnd] = selection ?? [text.length, text.length];
      await session.send("Input.imeSetComposition", { text, selectionStart, selectionEnd });
    }),
    touch: eventInOrder(async ({ type, points }) => {
      check(type === "cancel" || Array.isArray(points), "points", "a list", points);
      await session.send("Input.dispatchTouchEvent", {
        type: kindOf(TOUCH, type),
        touchPoints: type === "cancel" ? [] : points.map((point) => ({ id: point.id, ...pointOf(point) })),
      });
    }),
    drag: eventInOrder(async ({ type, data, ...point }) => {
      const { items = [], files = [], operations = ["copy"] } = data ?? {};
      for (const [name, list] of Object.entries({ items, files, operations }))
        check(Array.isArray(list), name, "a list", list);
      const request = {
        type: kindOf(DRAG, type),
        ...pointOf(point),
        data: {
          items: items.map((item) => ({ mimeType: item.type, data: item.data })),
          files: files.map((file) => resolve(file)),
          dragOperationsMask: operations.reduce((bits, name) => bits | DRAG_OPERATIONS[name], 0),
        },
      };
      if (type === "enter") onDrag(data);
      // A page takes a drop only where it has accepted the drag.
      if (type === "drop") await session.send("Input.dispatchDragEvent", { ...request, type: "dragOver" });
      await session.send("Input.dispatchDragEvent", request);
      if (type === "drop" || type === "leave") onDrag(undefined);
    }),
  };
}
