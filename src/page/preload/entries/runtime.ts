import { EventEmitter } from "events/events.js";
import { PRELOAD_GATE, PRELOAD_RUNTIME, type PreloadSettings } from "../../preload-settings.ts";
import { createElectron } from "../electron.ts";
import { type ModuleBody, Modules } from "../modules.ts";
import { linkToProgram } from "../program.ts";

type Later = (...args: unknown[]) => void;

const timers = {
  setTimeout: setTimeout.bind(window),
  clearTimeout: clearTimeout.bind(window),
  setInterval: setInterval.bind(window),
  clearInterval: clearInterval.bind(window),
  setImmediate: (run: Later, ...args: unknown[]) => setTimeout(run, 0, ...args),
  clearImmediate: clearTimeout.bind(window),
};

function createProcess(fields: object): EventEmitter {
  const nextTick = (run: Later, ...args: unknown[]): void => queueMicrotask(() => run(...args));
  const uptime = (): number => performance.now() / 1000;
  return Object.assign(new EventEmitter(), fields, { nextTick, uptime });
}

/** Sets up a document's preload world. Later scripts define each module, and then call `start`. */
export default function prepare(settings: PreloadSettings, libraries: { buffer?: { Buffer: unknown } }): void {
  // A popup's first document may keep the globals of the blank one before it.
  if (Object.hasOwn(globalThis, PRELOAD_RUNTIME)) return;
  const program = linkToProgram(settings.mayBlock);
  const bodies = new Map<string, ModuleBody>();
  const shown = {};
  let hasRun = false;

  function report(path: string, error: unknown): void {
    console.error(`Unable to load preload script: ${path}\n`, error);
    program.tell("preloadError", path, error instanceof Error ? structuredClone(error) : new Error(String(error)));
  }

  function run(): void {
    if (hasRun) return;
    hasRun = true;
    const process = createProcess(settings.process);
    const { setImmediate, clearImmediate } = timers;
    const Buffer = libraries.buffer?.Buffer;
    Object.assign(globalThis, { process, global: globalThis, setImmediate, clearImmediate }, Buffer && { Buffer });
    const builtIn = { electron: createElectron(program, shown), events: EventEmitter, timers, process, ...libraries };
    const modules = new Modules(settings.modules, bodies, builtIn);
    for (const path of settings.entries)
      new Promise((resolve) => resolve(modules.run(path))).catch((error) => report(path, error));
    process.emit("loaded");
  }

  const start = (): void =>
    Object.hasOwn(globalThis, PRELOAD_GATE) ? Reflect.get(globalThis, PRELOAD_GATE)(run) : run();
  const define = (path: string, body: ModuleBody): unknown => bodies.set(path, body);
  const { receive, expectSocket } = program;
  Object.defineProperty(globalThis, PRELOAD_RUNTIME, { value: { receive, expectSocket, shown, define, start } });
}
