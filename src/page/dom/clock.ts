import { wrapClass, wrapMethod } from "./wrap.ts";

export interface Timer {
  readonly delay: number;
  /** The real time at which the timer, or the first of the timers that it repeats, was set. */
  readonly since: number;
  /** It is an interval, or its callback has set it again. */
  readonly repeats: boolean;
  due: number;
  /** It comes from a callback that has read the date. */
  showsDate: boolean;
  runEarly(): void;
}

/** A record of the timers and frames that a document has asked for, and a time that can be moved ahead. */
export interface Clock {
  readonly timers: Map<unknown, Timer>;
  /** The callbacks for the next animation frame. */
  readonly frames: Map<number, FrameRequestCallback>;
  now(): number;
  realNow(): number;
  moveTo(time: number): void;
  runFrame(): void;
  /** Waits until the browser has drawn. Resolves to whether a script asks for frames behind this record's back. */
  realFrame(): Promise<boolean>;
  /** Whether scripts have asked for frames before this record began. */
  readonly isLate: boolean;
  showTrueDate(): void;
  reset(): void;
}

/**
 * A frame is waited for this many milliseconds at most. A hidden window draws none, and nor may an iframe that is out of
 * sight, whereas a page that is shown is only late.
 */
const LONGEST_FRAME = { unseen: 250, shown: 1000 };
/** A clock on a page ticks at least once in this many milliseconds. */
const SLOWEST_TICK = 1000;
const IDLE_PERIOD: IdleDeadline = { didTimeout: false, timeRemaining: () => 50 };

/** Starts the record. Everything still runs in real time, and as the browser runs it, until the clock is moved. */
export function startClock(): Clock {
  const { setTimeout, clearTimeout, requestAnimationFrame, cancelAnimationFrame, cancelIdleCallback } = window;
  const { Promise: RealPromise, reportError, Date: RealDate } = window;
  const [realNow, realDate] = [performance.now.bind(performance), Date.now];
  const timers = new Map<unknown, Timer>();
  const frames = new Map<number, FrameRequestCallback>();
  let [lead, dateLead, dateReads] = [0, 0, 0];
  /** The timer whose callback is running, with those that the callback has set. */
  let running: { callback: unknown; since: number; heirs: Timer[] } | undefined;
  let framesShowDate = false;
  let lastFrameId = requestAnimationFrame(() => undefined);
  let unseenFrames = 0;
  const isLate = lastFrameId > 1;
  cancelAnimationFrame(lastFrameId);

  const now = (): number => realNow() + lead;
  function date(): number {
    dateReads++;
    return realDate() + Math.round(dateLead);
  }
  /** Chromium numbers a document's frame requests in order, so a gap is a request that was not recorded. */
  function noteFrameId(id: number): void {
    unseenFrames += id - lastFrameId - 1;
    lastFrameId = id;
  }
  function guarded(work: () => void): void {
    try {
      work();
    } catch (error) {
      reportError(error);
    }
  }

  for (const name of ["setTimeout", "setInterval"])
    wrapMethod<number>(window, name, (set, args) => {
      const [callback, wanted, ...rest] = args;
      if (typeof callback !== "function") return set(...args);
      const isInterval = name === "setInterval";
      const delay = Math.max(wanted | 0, 0);
      const previous = running?.callback === callback ? running : undefined;
      function tick(): void {
        if (isInterval) timer.due = now() + Math.max(delay, 4);
        else timers.delete(id);
        const [readsBefore, heirs] = [dateReads, [timer]];
        running = { callback, since: timer.since, heirs };
        try {
          callback.apply(window, rest);
        } finally {
          running = undefined;
          for (const heir of heirs) heir.showsDate = dateReads > readsBefore;
        }
      }
      const id = set(tick, delay);
      const timer: Timer = {
        delay,
        since: previous?.since ?? realNow(),
        repeats: isInterval || !!previous,
        due: now() + delay,
        showsDate: false,
        runEarly() {
          if (!isInterval) clearTimeout(id);
          guarded(tick);
        },
      };
      timers.set(id, timer);
      running?.heirs.push(timer);
      return id;
    });
  wrapMethod<number>(window, "requestIdleCallback", (request, args) => {
    const [callback, options] = args;
    if (typeof callback !== "function") return request(...args);
    function run(period: IdleDeadline): void {
      timers.delete(`idle ${id}`);
      callback(period);
    }
    const id = request(run, options);
    function runEarly(): void {
      cancelIdleCallback(id);
      guarded(() => run(IDLE_PERIOD));
    }
    timers.set(`idle ${id}`, { delay: 0, since: 0, repeats: false, due: now(), showsDate: false, runEarly });
    return id;
  });
  wrapMethod<number>(window, "requestAnimationFrame", (request, args) => {
    const [callback] = args;
    if (typeof callback !== "function") return request(...args);
    const id = request((time: number) => frames.delete(id) && callback(time + lead));
    frames.set(id, callback);
    noteFrameId(id);
    return id;
  });
  const wrapCancel = (name: string, forget: (id: number) => unknown): void =>
    wrapMethod(window, name, (cancel, args) => {
      cancel(...args);
      forget(args[0] | 0);
    });
  wrapCancel("clearTimeout", (id) => timers.delete(id));
  wrapCancel("clearInterval", (id) => timers.delete(id));
  wrapCancel("cancelIdleCallback", (id) => timers.delete(`idle ${id}`));
  wrapCancel("cancelAnimationFrame", (id) => frames.delete(id));
  wrapMethod<number>(Performance.prototype, "now", (read) => read() + lead);
  wrapMethod(RealDate, "now", date);
  wrapClass("Date", (make, args) => (args.length > 0 ? make(...args) : make(date())));

  function runFrame(): void {
    const [time, readsBefore] = [now(), dateReads];
    for (const [id, callback] of [...frames]) {
      cancelAnimationFrame(id);
      if (frames.delete(id)) guarded(() => callback(time));
    }
    framesShowDate = dateReads > readsBefore;
  }
  const nextFrame = (): Promise<unknown> =>
    new RealPromise((resolve) => {
      const limit = setTimeout(resolve, document.hidden || window !== top ? LONGEST_FRAME.unseen : LONGEST_FRAME.shown);
      // Observers are called after the frame's callbacks, and the timer comes after them.
      noteFrameId(requestAnimationFrame(() => setTimeout(() => resolve(clearTimeout(limit)))));
    });

  return {
    timers,
    frames,
    isLate,
    now,
    realNow,
    runFrame,
    moveTo(time) {
      const step = Math.max(time - now(), 0);
      lead += step;
      dateLead += step;
    },
    async realFrame() {
      const drawn = nextFrame();
      unseenFrames = 0;
      await drawn;
      noteFrameId(requestAnimationFrame(() => undefined));
      cancelAnimationFrame(lastFrameId);
      return unseenFrames > 0;
    },
    showTrueDate() {
      if (dateLead === 0) return;
      dateLead = 0;
      for (const [id, timer] of [...timers])
        if (timer.showsDate && timer.delay <= SLOWEST_TICK && timers.has(id)) timer.runEarly();
      if (framesShowDate) runFrame();
    },
    reset() {
      for (const timer of timers.values()) timer.due = Math.min(timer.due, realNow() + timer.delay);
      lead = dateLead = 0;
    },
  };
}
