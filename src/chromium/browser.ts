import { rm } from "node:fs/promises";
import { join, resolve } from "node:path";
import { onExit } from "signal-exit";
import { abortable, settlesWithin } from "../base/async.ts";
import { BoundedMap } from "../base/bounded-map.ts";
import { BezelError, ignore, isGone, messageOf } from "../base/errors.ts";
import { makeFolder } from "../base/make-folder.ts";
import { dispose, registration, Scope } from "../base/scope.ts";
import { warnOnce } from "../base/warnings.ts";
import { ProtocolError } from "../cdp/errors.ts";
import type { Session } from "../cdp/session.ts";
import { isInAppFolder } from "../platform/app-folders.ts";
import { platform } from "../platform/current.ts";
import { noDisplay } from "../platform/display.ts";
import type { Policies } from "../platform/policies.ts";
import { usesSandbox } from "../platform/sandbox.ts";
import { removeAbandonedFolders, TemporaryFolder } from "../platform/temporary-folder.ts";
import type { BrowserChoice } from "./browser-choice.ts";
import { BrowserProcess } from "./browser-process.ts";
import { CookieGuard } from "./cookie-guard.ts";
import { isHeadlessShell } from "./find-browser.ts";
import { commandLine } from "./flags.ts";
import { untilKeyRingAnswers } from "./key-ring.ts";
import { lendProfile, takeBackProfile } from "./lent-profile.ts";
import { allowOnlyExtensions } from "./own-extensions.ts";
import { conflictsWith, externalProtocolPreferences, readPolicies } from "./policy-guards.ts";
import { writePreferences } from "./preferences.ts";
import { ProcessWatch } from "./process-watch.ts";
import { lockProfile, type SecondInstance } from "./profile-lock.ts";
import { ProfileWatch } from "./profile-watch.ts";
import { settlesInTime, withoutStall } from "./stalls.ts";
import { explainFailedStart, forbiddenByPolicy, notWorking, tooOld, wrongProfile } from "./startup-errors.ts";
import { isTooOld, versionIn } from "./version.ts";

/** What a window mode asks of Chromium. */
export interface ModeSettings {
  switches: readonly string[];
  /** The keys of the extensions that may run. */
  extensionKeys: readonly string[];
  /** Whether its windows open on the user's display. */
  needsDisplay: boolean;
}

export interface BrowserOptions {
  executable: string | undefined;
  args: readonly string[];
  sandbox: boolean | undefined;
  blocksLocalNetwork: boolean;
  name: string;
  mode: ModeSettings;
  profile: string | undefined;
  preferences: Record<string, unknown>;
  env: NodeJS.ProcessEnv;
  signal: AbortSignal | undefined;
  log(line: string): void;
  /** Runs while Chromium starts, so that the caller can use that time. */
  meanwhile(): void;
  onSecondInstance(event: SecondInstance): void;
}

/** One running Chromium with its profile. */
export class Browser {
  version = "";
  userAgent = "";
  isHeadlessShell = false;
  /** The switches that the caller has added. */
  args: readonly string[] = [];
  processes!: ProcessWatch;
  readonly #executable: string;
  readonly #folder: TemporaryFolder;
  readonly #owners = new Map<string | undefined, (session: Session) => void>();
  /**
   * The ids of the contexts other than the default one. An id is kept after its context closes, because a target of
   * that context may still attach, and must not go to the default context.
   */
  readonly #otherContextIds = new BoundedMap<string | undefined, true>(1024);
  readonly #removingAbandonedFolders: Promise<void>;
  #process!: BrowserProcess;
  /** What must last until the process has ended. */
  readonly #scope = new Scope();
  #cookies: CookieGuard | undefined;
  #keyRingAnswer: Promise<void> | undefined;
  /** The profile whose data is lent to this browser, because it is confined. */
  #lent: string | undefined;
  /** Why bezel ended the browser, if it did so unasked. */
  #reasonForKill: string | undefined;
  /** The policies that are named if the start fails. */
  #suspects: string[] = [];
  #userCanQuit = false;
  #closing: Promise<void> | undefined;

  /** Starts the first browser that `choice` has not passed over. Throws `UnusableBrowser` if another might do better. */
  static async start(options: BrowserOptions, choice: BrowserChoice): Promise<Browser> {
    const executable = choice.next(options.executable);
    if (options.mode.needsDisplay && !platform.desktop.displayName()) throw noDisplay();
    const browser = new Browser(executable);
    try {
      await browser.#start(options);
      return browser;
    } catch (error) {
      await browser.close();
      throw error;
    }
  }

  private constructor(executable: string) {
    const parentFolder = platform.browsers.confinedTo?.(executable);
    this.#executable = executable;
    this.#folder = new TemporaryFolder(parentFolder);
    this.#removingAbandonedFolders = removeAbandonedFolders(parentFolder);
  }

  get session(): Session {
    return this.#process.connection.root;
  }

  /** The path of a private folder, which is removed when the browser closes. */
  get folder(): string {
    return this.#folder.path;
  }

  /** Hands the paused pages and shared workers of one browser context to `owner`. No id means the default context. */
  own(browserContextId: string | undefined, owner: (session: Session) => void): Disposable {
    this.#owners.set(browserContextId, owner);
    if (browserContextId) this.#otherContextIds.set(browserContextId, true);
    return registration(() => this.#owners.delete(browserContextId));
  }

  /** Resolves once the key ring is not asking the user for its password. A temporary profile never needs that. */
  async untilUserAnswers(): Promise<void> {
    if (!this.#cookies) return;
    this.#keyRingAnswer ??= untilKeyRingAnswers(this.session).catch(ignore);
    await this.#keyRingAnswer;
  }

  /** Resolves to why the browser has ended unasked. A user who quits it is no failure. Call this before `close`. */
  async causeOfExit(): Promise<BezelError | undefined> {
    // The pipe closes a moment before the exit is reported.
    const hasExited = !this.#reasonForKill && (await settlesWithin(this.#process.exited, 2000));
    const exit = hasExited ? await this.#process.exited : undefined;
    if (exit?.code === 0 && this.#userCanQuit) return undefined;
    const ending = exit?.code === 0 ? "was told to quit, as by SIGTERM" : exit?.description;
    const reason = this.#reasonForKill ?? ending ?? "closed its connection";
    return new BezelError("closed", `The browser ${reason}. Launch it again.`);
  }

  close(): Promise<void> {
    this.#closing ??= (async () => {
      await this.#process?.end();
      this.#cookies?.restore();
      this.#endLoan();
      dispose(this.#scope);
      await Promise.all([this.#folder.remove(), this.#removingAbandonedFolders]);
    })();
    return this.#closing;
  }

  #endLoan(): void {
    try {
      if (this.#lent) takeBackProfile(this.#lent);
    } catch (error) {
      warnOnce(`Cannot move the data of ${this.#lent} back into it: ${messageOf(error)}. The next start tries again.`);
    }
  }

  /** Returns the folder in which the browser is to open a locked profile. A snap cannot reach an app's own folders. */
  #place(profile: string): string {
    const reachable = isInAppFolder(profile) && platform.browsers.confinedTo?.(this.#executable);
    if (!reachable) {
      takeBackProfile(profile);
      return profile;
    }
    this.#lent = profile;
    this.#scope.add(registration(onExit(() => void (this.#process?.quitNow() && this.#endLoan()))));
    return lendProfile(profile, reachable);
  }

  /** Locks the profile, and makes it ready for the browser. */
  async #prepare(given: string, options: BrowserOptions, policies: Policies): Promise<[string, ProfileWatch]> {
    try {
      makeFolder(given, 0o700);
      if (options.profile !== undefined) this.#scope.add(await lockProfile(given, options.onSecondInstance));
      const profile = options.profile === undefined ? given : this.#place(given);
      writePreferences(profile, { ...externalProtocolPreferences(policies), ...options.preferences });
      const profileWatch = new ProfileWatch(profile);
      if (options.profile === undefined) return [profile, profileWatch];
      // A profile that another browser has open is left as it is.
      if (!profileWatch.isLocked)
        for (const folder of platform.browsers.discardedFolders ?? [])
          await rm(join(profile, folder), { recursive: true, force: true }).catch(ignore);
      this.#cookies = new CookieGuard(profile);
      return [profile, profileWatch];
    } catch (cause) {
      if (cause instanceof BezelError) throw cause;
      throw new BezelError(
        "launch-failed",
        `Cannot use ${given} as a profile: ${messageOf(cause)}. Pass a writable folder.`,
        { cause },
      );
    }
  }

  /** Starts the process. Returns the command that was put before the browser's own, if there is one. */
  #spawn(executable: string, profile: string, options: BrowserOptions): string[] | undefined {
    const temporary = options.profile === undefined;
    const sandbox = usesSandbox(options);
    const launcher = sandbox ? platform.browsers.sandboxLauncher?.() : undefined;
    const forLauncher = launcher && platform.browsers.launcherEnvironment?.(this.folder);
    if (forLauncher) this.#scope.add(forLauncher);
    // Chromium leaves temporary files behind. Inside our folder, they are removed along with it.
    const temporaryFiles = platform.browsers.temporaryFilesIn?.(this.folder);
    const extensions = allowOnlyExtensions(this.folder, isHeadlessShell(executable) ? [] : options.mode.extensionKeys);
    const switches = [...options.mode.switches, ...extensions.switches, ...(forLauncher?.switches ?? [])];
    this.#process = new BrowserProcess({
      command: [...(launcher ?? []), executable, ...commandLine({ ...options, switches, profile, temporary, sandbox })],
      env: { ...process.env, ...temporaryFiles, ...forLauncher?.env, ...options.env },
      cwd: extensions.cwd,
      keepsProfile: !temporary,
      log: options.log,
    });
    return launcher;
  }

  async #start(options: BrowserOptions): Promise<void> {
    const executable = this.#executable;
    const policies = await readPolicies(executable);
    const isHeadless = options.mode.switches.includes("--headless");
    const { blocking, suspect, weakening } = conflictsWith(policies, { ...options, isHeadless });
    if (blocking.length > 0) throw forbiddenByPolicy(executable, blocking.join(", and "));
    for (const conflict of weakening) warnOnce(`In ${executable}, ${conflict}.`);
    this.#suspects = suspect;
    const given = resolve(options.profile ?? join(this.folder, "profile"));
    const [profile, profileWatch] = await this.#prepare(given, options, policies);
    const launcher = this.#spawn(executable, profile, options);

    const versionReply = this.session.send("Browser.getVersion");
    // The reply is undefined if the pipe closes first, and null if Chromium refuses to answer.
    const outcome = Promise.race([versionReply.catch(ignore), this.#process.refusedDevTools.then(() => null)]);
    const inTime = settlesInTime(outcome, { isRunning: () => profileWatch.wasOpened });
    options.meanwhile();
    const reply = (await abortable(inTime, options.signal)) ? await outcome : null;
    if (!reply?.product) {
      const exited = reply !== null && (await settlesWithin(this.#process.exited, 2000));
      await this.#process.end(false);
      const exit = exited ? await this.#process.exited : undefined;
      const error = await explainFailedStart({
        executable,
        profile,
        profileWatch,
        process: this.#process,
        exit,
        launcher,
        suspects: suspect,
      });
      // Another browser is still writing to these files.
      if (error.code === "profile-in-use") {
        this.#cookies?.release();
        this.#lent = undefined;
      }
      throw error;
    }
    const { product, userAgent } = reply;
    this.version = versionIn(product) ?? product;
    this.#process.connection.product = product.replace("/", " ");
    this.userAgent = userAgent;
    this.args = options.args;
    this.#userCanQuit = options.mode.needsDisplay && !!platform.desktop.letsUserQuit;
    this.isHeadlessShell = product.startsWith("HeadlessChrome/");
    if (isTooOld(this.version)) throw tooOld(executable, this.version);
    // The headless shell makes no lock file, and the UserDataDir policy does not apply to it.
    if (!this.isHeadlessShell && !profileWatch.wasOpened) {
      // The profile that it did open may be the user's own, which a kill could damage.
      await this.#process.end(true);
      throw wrongProfile(executable, profile);
    }

    this.processes = new ProcessWatch(this.#process.connection, this.#process.pid as number, (reason) => {
      this.#reasonForKill = `${reason}, so it was killed`;
      // A process that is stuck in the kernel does not die at once, so the waiting calls are failed first.
      this.session.end();
      void this.#process.end(false);
    });
    if (this.#cookies) {
      const checking = abortable(this.#cookies.check(this.session), options.signal);
      // The check has no time limit, so this only says what it is waiting for.
      if (!(await settlesWithin(checking, 1000))) void this.untilUserAnswers();
      await checking;
    }
    this.session.childAttached.on((session) => {
      // A second session with the browser belongs to whoever asked for it.
      if (session.target.type === "browser") return;
      const owner = this.#owners.get(
        this.#owners.has(session.target.browserContextId) || this.#otherContextIds.has(session.target.browserContextId)
          ? session.target.browserContextId
          : undefined,
      );
      if (owner) owner(session);
      else session.tell("Runtime.runIfWaitingForDebugger");
    });
  }

  /**
   * Begins to attach to targets, and runs the first work that needs one. That shows what no policy file does, so a
   * failure is an `UnusableBrowser`. Call `own` for the default context first.
   */
  async begin(firstUse: () => Promise<void>): Promise<void> {
    try {
      await withoutStall(this.#attachToTargets().then(firstUse), this);
    } catch (error) {
      if (isGone(error) || !(error instanceof BezelError || error instanceof ProtocolError)) throw error;
      throw notWorking(this.#executable, this.version, error, this.#suspects);
    }
  }

  async #attachToTargets(): Promise<void> {
    const filter = [{ type: "page" }, { type: "service_worker" }, { type: "shared_worker" }];
    // Chromium says why a page crashed only while target discovery is on. A DevTools window begins as "other".
    this.session.tell("Target.setDiscoverTargets", { discover: true, filter: [{ type: "page" }, { type: "other" }] });
    await this.session.send("Target.setAutoAttach", {
      autoAttach: true,
      waitForDebuggerOnStart: true,
      flatten: true,
      filter,
    });
  }
}
