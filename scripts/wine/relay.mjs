// Starts a Linux program for each stand-in. A stand-in has one HTTP/2 connection, with a stream for each descriptor.
import { spawn } from "node:child_process";
import { randomUUID } from "node:crypto";
import { once } from "node:events";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { createServer } from "node:http2";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { PassThrough, pipeline } from "node:stream";
import { json } from "node:stream/consumers";
import { PREFIX, TOOLS } from "./prefix.mjs";
import { PROGRAMS } from "./programs.mjs";

const COMMANDS_WITH_PATHS =
  /"method":"(Page\.navigate|Browser\.setDownloadBehavior|DOM\.setFileInputFiles|Extensions\.loadUnpacked|Input\.dispatchDragEvent)"/;
/** This is the reply to DOM.getFileInfo. */
const REPLY_WITH_PATH = /^\{"id":\d+,"result":\{"path":"\//;
const ignore = () => undefined;

/** Turns a Windows path into a Linux one, also after a switch's "=" or after "file:". Other texts stay as they are. */
function toLinux(text) {
  return text.replace(/^(--[\w-]+=|file:\/\/|file:)?\/?([CZ]):[\\/](.*)$/is, (_, before = "", drive, rest) => {
    const root = /c/i.test(drive) ? join(PREFIX, "drive_c") : "";
    return `${before}${root}/${rest.replaceAll("\\", "/")}`;
  });
}

/** A switch may have a list of paths. */
const argumentToLinux = (text) =>
  text
    .split(/,(?=[CZ]:[\\/])/i)
    .map(toLinux)
    .join(",");

function toWindows(text) {
  if (!text.startsWith("/")) return text;
  const driveC = join(PREFIX, "drive_c");
  return (text.startsWith(`${driveC}/`) ? `C:${text.slice(driveC.length)}` : `Z:${text}`).replaceAll("/", "\\");
}

/** Passes DevTools messages on, each of which ends with a zero byte, and converts the texts in those that match. */
async function* converting(chunks, pattern, convert) {
  const translate = (_key, value) => (typeof value === "string" ? convert(value) : value);
  let parts = [];
  for await (let chunk of chunks) {
    for (let end = chunk.indexOf(0); end >= 0; end = chunk.indexOf(0)) {
      const message = Buffer.concat([...parts, chunk.subarray(0, end + 1)]);
      [parts, chunk] = [[], chunk.subarray(end + 1)];
      const hasPaths = pattern.test(message.toString("latin1", 0, 200));
      yield hasPaths ? `${JSON.stringify(JSON.parse(message.subarray(0, -1), translate))}\0` : message;
    }
    parts.push(chunk);
  }
}

function start({ program, args: given, cwd, hasPipe }, env) {
  const { command, isBrowser } = PROGRAMS[program];
  const args = [...(isBrowser && process.getuid() === 0 ? ["--no-sandbox"] : []), ...given.map(argumentToLinux)];
  const stdio = hasPipe ? ["ignore", "pipe", "pipe", "pipe", "pipe"] : "pipe";
  const child = spawn(command, args, { cwd: toLinux(cwd), env, stdio, detached: true });
  const profile = args.findLast((arg) => arg.startsWith("--user-data-dir="))?.replace(/^.*?=/, "");
  // Wine cannot remove the symbolic links with which Chromium locks a profile on Linux.
  if (profile && hasPipe)
    child.stdio[4].once("data", () => {
      for (const name of ["Cookie", "Lock", "Socket"]) rmSync(join(profile, `Singleton${name}`), { force: true });
    });
  return child;
}

function killGroup(child) {
  try {
    process.kill(-child.pid, "SIGKILL");
  } catch {
    // The group is empty already.
  }
}

/** Listens on loopback for the stand-ins, which learn a token from a private file. Resolves to a function that stops. */
export async function startRelay(env) {
  const token = randomUUID();
  const temporary = mkdtempSync(join(tmpdir(), "bezel-wine-"));
  const running = new Set();
  const server = createServer({ settings: { initialWindowSize: 2 ** 22 } });
  server.on("connection", (socket) => socket.setNoDelay());
  server.on("session", (session) => {
    let child;
    let outputs;
    session.setLocalWindowSize(2 ** 24);
    // A stand-in that is terminated takes its program with it.
    session.on("error", ignore).on("close", () => running.has(child) && killGroup(child));
    session.on("stream", async (stream, { ":path": path, authorization }) => {
      stream.on("error", ignore);
      if (authorization !== token) return session.destroy();
      const name = path.slice(1);
      if (name === "run") {
        const request = await json(stream.iterator({ destroyOnReturn: false })).catch(ignore);
        if (!request || stream.destroyed) return;
        child = start(request, { ...env, TMPDIR: temporary });
        // Node drops the output of a child that has exited, unless something is reading it by then.
        outputs = Object.fromEntries([1, 2, 4].map((fd) => [fd, child.stdio[fd]?.pipe(new PassThrough())]));
        for (const [fd, pipe] of child.stdio.entries()) pipe?.on("error", () => outputs[fd]?.end());
        running.add(child);
        stream.respond();
        const [code] = await once(child, "exit").catch(() => []);
        running.delete(child);
        killGroup(child);
        return stream.end(String(code ?? 1));
      }
      if (stream.destroyed) return;
      stream.respond();
      if (name === "0") pipeline(stream, child.stdin, ignore);
      else if (name === "3")
        pipeline(stream, (chunks) => converting(chunks, COMMANDS_WITH_PATHS, toLinux), child.stdio[3], ignore);
      else if (name === "4") pipeline(converting(outputs[4], REPLY_WITH_PATH, toWindows), stream, ignore);
      else outputs[name].pipe(stream);
    });
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  writeFileSync(join(TOOLS, "relay.json"), JSON.stringify({ port: server.address().port, token }), { mode: 0o600 });
  return () => {
    server.close();
    for (const child of running) killGroup(child);
    rmSync(temporary, { recursive: true, force: true, maxRetries: 5 });
  };
}
