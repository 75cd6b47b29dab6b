import { startClock, type Timer } from "../dom/clock.ts";
import { holdNavigation } from "../dom/held-navigation.ts";
import { watchObservers } from "../dom/page-observers.ts";
import { watchWaits } from "../dom/page-waits.ts";
import { keepFunctionTexts, wrapMethod } from "../dom/wrap.ts";
import { FAR_AHEAD, type RoundRequest, type RoundResult, SETTLER_KEY, type Settler } from "../settling.ts";

// All times are in milliseconds of the page's own time, unless they say otherwise.

/** A timer with at most this delay draws an animation, or splits up a piece of work. */
const QUICK = 50;
/** How far the page is run ahead: for frames and quick timers, for other timers, and for those that repeat. */
const HORIZONS = { quick: 12_000, once: 8000, repeating: 4000 };
/** A page that adds elements in each frame, as one that paginates does, has its horizons moved for this many steps. */
const MOST_STEPS_OF_GROWTH = 4000;
const FRAME = 1000 / 60;
/** An animation ends the same with fewer frames, so its first frames, and those that are slow to draw, are this far apart. */
const STRIDE = 125;
const STRIDES = 12;
/** A frame is slow if it takes this much real time. */
const SLOW_FRAME = 10;
/** A round ends after this much of the page's time, or of real time, so that a load which has begun can be waited for. */
const ROUND = { page: 250, real: 100 };
/** A page that gets this many pixels taller with each step is being built, unlike one that adds a line to a log. */
const BUILDING = 100;
/** An endless list gets this many more parts. */
const MOST_REVEALS = 8;

/** The state of one capture. */
interface Run {
  /** The time from which the horizons count. */
  start: number;
  steps: number;
  reveals: number;
  /** The number of frames since the page last asked for none. */
  frames: number;
  nextFrame: number;
  mostElements: number;
  /** Whether nothing has been run since the browser last drew. */
  isDrawn: boolean;
  endHold(): void;
}

const height = (): number => document.documentElement?.scrollHeight ?? 0;

/** A sandboxed frame may run no script, not even a timer's callback. Only then is the text of a `<noscript>` escaped. */
function mayRunScripts(): boolean {
  if (document.contentType !== "text/html") return true;
  return Object.assign(document.createElement("noscript"), { textContent: "<" }).innerHTML === "<";
}

function createSettler(): Settler {
  const { Promise: RealPromise, MessageChannel } = window;
  const { postMessage } = MessagePort.prototype;
  const clock = startClock();
  const waits = watchWaits(clock.realNow);
  const observers = watchObservers();
  let current: Run | undefined;
  let channel: MessageChannel | undefined;

  /** Lets promises, messages and the like run. A timer would be slowed down by the browser. */
  const nextTask = (): Promise<unknown> =>
    new RealPromise((resolve) => {
      channel ??= new MessageChannel();
      channel.port1.onmessage = resolve;
      postMessage.call(channel.port2, 0);
    });

  function begin(): Run {
    const endHold = holdNavigation(() => clock.now() - clock.realNow());
    return {
      start: clock.now(),
      steps: 0,
      reveals: 0,
      frames: 0,
      nextFrame: 0,
      mostElements: 0,
      isDrawn: false,
      endHold,
    };
  }

  function isInReach({ delay, repeats, due }: Timer, { start }: Run): boolean {
    const horizon = delay <= QUICK ? HORIZONS.quick : repeats ? HORIZONS.repeating : HORIZONS.once;
    return delay < FAR_AHEAD && due <= start + horizon;
  }

  function grows(run: Run): boolean {
    const before = run.mostElements;
    run.mostElements = Math.max(before, document.getElementsByTagName("*").length);
    return run.mostElements > before;
  }

  /** Returns the timer or the frame that comes next. */
  function nextStep(run: Run, isLive: boolean): Pick<Timer, "due" | "delay" | "runEarly"> | undefined {
    let first: Timer | undefined;
    for (const timer of clock.timers.values())
      if (!(isLive && timer.repeats) && isInReach(timer, run) && timer.due < (first?.due ?? Infinity)) first = timer;
    if (clock.frames.size === 0) run.frames = 0;
    const due = Math.max(run.nextFrame, clock.now());
    if (clock.frames.size === 0 || due > run.start + HORIZONS.quick || (first && first.due < due)) return first;
    function runEarly(): void {
      const begun = clock.realNow();
      clock.runFrame();
      const strides = run.frames++ < STRIDES || clock.realNow() - begun > SLOW_FRAME;
      run.nextFrame = due + (strides ? STRIDE : FRAME);
    }
    return { due, delay: 0, runEarly };
  }

  /** Says what the document does when it has no timer or frame left that can be run early. */
  async function stateAtRest(run: Run, { isLive, needsFrame }: RoundRequest): Promise<RoundResult["state"]> {
    if (needsFrame || (!run.isDrawn && (observers.isObserving() || clock.isLate))) {
      const isAnimating = await clock.realFrame();
      run.isDrawn = !isAnimating;
      return isAnimating ? "waiting" : "busy";
    }
    const mayBeUnfinished = ({ repeats, since, delay }: Timer): boolean =>
      repeats && clock.realNow() + delay < since + HORIZONS.repeating;
    if (isLive && [...clock.timers.values()].some(mayBeUnfinished)) return "waiting";
    return waits.hasPosted() ? "busy" : "resting";
  }

  async function round(request: RoundRequest): Promise<RoundResult> {
    if (!mayRunScripts()) return { state: "resting", hasGrown: false };
    const [start, realStart] = [clock.now(), clock.realNow()];
    current ??= begin();
    const run = current;
    if (request.isStill && (observers.isObserving() || waits.hasDecoded() || clock.isLate))
      return { state: "needs-frames", hasGrown: false };
    if (waits.isWaiting()) return { state: "waiting", hasGrown: false };
    if (request.isWhole && run.reveals < MOST_REVEALS && observers.reveal()) {
      run.reveals++;
      return { state: "busy", hasGrown: false };
    }
    let step = request.needsFrame ? undefined : nextStep(run, request.isLive);
    if (!step) return { state: await stateAtRest(run, request), hasGrown: false };

    // What was added between two rounds is no sign that running ahead gets anywhere.
    grows(run);
    const [stepsBefore, heightBefore] = [run.steps, height()];
    const isQuick = step.delay <= QUICK;
    do {
      clock.moveTo(step.due);
      step.runEarly();
      run.steps++;
      run.isDrawn = false;
      await nextTask();
      const goesOn = isQuick && current === run && !waits.isWaiting() && clock.realNow() < realStart + ROUND.real;
      step = goesOn ? nextStep(run, request.isLive) : undefined;
    } while (step && step.delay <= QUICK && step.due <= start + ROUND.page);
    if (!grows(run) || run.steps >= MOST_STEPS_OF_GROWTH) return { state: "busy", hasGrown: false };
    if (isQuick) run.start = clock.now();
    return { state: "busy", hasGrown: height() - heightBefore >= BUILDING * (run.steps - stepsBefore) };
  }

  return {
    round,
    showTrueDate: clock.showTrueDate,
    release() {
      clock.reset();
      current?.endHold();
      current = undefined;
      observers.restore();
    },
  };
}

/** Gives the document a settler, unless it has one. It knows only of what the page's scripts do from now on. */
export default function installSettler(): void {
  if (Reflect.apply(document.releaseEvents, document, [SETTLER_KEY])) return;
  const settler = createSettler();
  keepFunctionTexts();
  wrapMethod(Document.prototype, "releaseEvents", (call, [key]) => (key === SETTLER_KEY ? settler : call()));
}
