import { BezelError } from "../../base/errors.ts";
import { acceptedLanguages } from "../../base/languages.ts";
import { ProtocolError } from "../../cdp/errors.ts";
import type { Session } from "../../cdp/session.ts";
import type { View } from "../../index.ts";
import type { Page } from "../../internal.ts";
import { noteJobLayout, viewportFor } from "../../view/export/paper-layout.ts";
import { type CheckedJob, filesOf } from "../job.ts";
import type { RenderJob } from "../types.ts";
import { isOnlyFlow, styleHintsOf } from "./style-hints.ts";

type Settings = Partial<RenderJob>;

interface Emulation {
  /** The command is sent only when one of these fields changes. */
  fields: (keyof RenderJob)[];
  send(session: Session, settings: Settings): Promise<unknown>;
}

const EMULATIONS: Emulation[] = [
  {
    fields: ["scripts"],
    send: (session, { scripts = true }) => session.send("Emulation.setScriptExecutionDisabled", { value: !scripts }),
  },
  {
    fields: ["media", "colorScheme", "mediaFeatures"],
    send: (session, { media = "", colorScheme = "", mediaFeatures }) =>
      session.send("Emulation.setEmulatedMedia", {
        media,
        features: Object.entries({ "prefers-color-scheme": colorScheme, ...mediaFeatures }).map(([name, value]) => ({
          name,
          value,
        })),
      }),
  },
  {
    fields: ["timezone"],
    send: (session, { timezone = "" }) => session.send("Emulation.setTimezoneOverride", { timezoneId: timezone }),
  },
  {
    fields: ["locale", "userAgent"],
    send: (session, { locale, userAgent = "" }) =>
      Promise.all([
        session.send("Emulation.setLocaleOverride", { locale }),
        // An empty user agent leaves the browser's own in place.
        session.send("Emulation.setUserAgentOverride", {
          userAgent,
          acceptLanguage: locale && acceptedLanguages(locale).join(),
        }),
      ]),
  },
  {
    fields: ["transparent"],
    send: (session, { transparent }) =>
      session.send(
        "Emulation.setDefaultBackgroundColorOverride",
        transparent ? { color: { r: 0, g: 0, b: 0, a: 0 } } : {},
      ),
  },
];

const differ = (a: Settings, b: Settings, fields: Emulation["fields"]): boolean =>
  fields.some((field) => a[field] !== b[field]);

/** Gives a tab the size, media, time zone and so on of each job in turn, and sends only what has changed. */
export class Emulator {
  readonly #view: View;
  readonly #page: Page;
  #current: Settings = {};

  constructor(view: View, page: Page) {
    this.#view = view;
    this.#page = page;
    page.sessions.each((session) => {
      if (session.target.type !== "iframe") return undefined;
      for (const { fields, send } of EMULATIONS)
        if (differ(this.#current, {}, fields)) send(session, this.#current).catch(session.note);
      return undefined;
    });
  }

  async apply(given: CheckedJob): Promise<void> {
    const before = this.#current;
    const job = given.output === "pdf" ? this.#forPaper(given) : given;
    // The source is left out, so that an idle tab does not keep a job's files in memory.
    this.#current = { ...job, source: undefined, headers: undefined, scopedHeaders: undefined, cookies: undefined };
    const { width = 1280, height = 720, scale = 1 } = job;
    const resized = differ(before, job, ["width", "height", "scale", "output"]) && this.#resize(width, height, scale);
    const changed = EMULATIONS.filter(({ fields }) => differ(before, job, fields));
    await Promise.all([resized, ...changed.map(({ send }) => send(this.#page.session, job))]).catch((cause) => {
      if (!(cause instanceof ProtocolError)) throw cause;
      throw new BezelError("bad-argument", `The browser refuses the job's time zone or locale. ${cause.message}.`, {
        cause,
      });
    });
  }

  /** Gives a job that is to be printed the viewport of a page whose style sheets hold this text. */
  async expectStyles(job: CheckedJob, css: string): Promise<void> {
    const { width, height, scale } = viewportFor(css, job.pdf ?? {}, job);
    this.#current = { ...this.#current, width, height, scale };
    await this.#resize(width, height, scale);
  }

  /** A PDF is drawn apart from the frames, so those can be of one pixel. The page cannot tell. */
  async #resize(width: number, height: number, scale: number): Promise<void> {
    await this.#view.resize(width, height, scale);
    if (this.#current.output === "pdf")
      await this.#page.session.send("Emulation.setVisibleSize", { width: 1, height: 1 });
  }

  #forPaper(job: CheckedJob): CheckedJob {
    const { width, height, scale, pdf = {} } = job;
    const { css, ...hints } = styleHintsOf(filesOf(job));
    const onlyFlows = hints.onlyFlows && width === undefined && isOnlyFlow(job.css);
    noteJobLayout(this.#page, { width, height, scale, onlyFlows });
    // An emulated media type costs time in each print.
    const media = job.media ?? (onlyFlows ? undefined : "print");
    return { ...job, ...viewportFor(css, pdf, job), media };
  }
}
