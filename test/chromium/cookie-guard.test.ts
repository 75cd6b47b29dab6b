import { copyFileSync, existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { content } from "bezel";
import { afterEach, describe, expect, test, vi } from "vitest";
import { failure, startApp } from "../support/app.js";
import { folderWith } from "../support/files.js";
import { useSessionBus } from "../support/session-bus.js";
import { has } from "../support/systems.js";

describe.runIf(has.dbus)("a profile whose cookies need the key ring", () => {
  useSessionBus("keyRing");
  afterEach(() => vi.unstubAllEnvs());

  async function cookiesIn(profile, { onDesktop = true, login = false, ...options } = {}) {
    vi.unstubAllEnvs();
    if (onDesktop) vi.stubEnv("XDG_CURRENT_DESKTOP", "GNOME");
    else vi.stubEnv("DBUS_SESSION_BUS_ADDRESS", "disabled:");
    await using app = await startApp({ profile, proxy: "direct", ...options });
    app.serve("https://app.invalid/", content("page"));
    const view = await app.open("https://app.invalid/");
    if (login) await view.evaluate('document.cookie = "login=me; max-age=999999"');
    return await view.evaluate("document.cookie");
  }

  // Without the sandbox, root writes the profile as it does outside a user namespace.
  test.each([{}, { sandbox: false }])("written with %j keeps them through a start without it", async (options) => {
    const profile = folderWith();
    await cookiesIn(profile, { login: true, ...options });
    const before = readFileSync(join(profile, "Default/Cookies"));
    await expect(cookiesIn(profile, { onDesktop: false })).rejects.toEqual(failure("launch-failed", /key ring/));
    expect(readFileSync(join(profile, "Default/Cookies")).equals(before)).toBe(true);
    expect(await cookiesIn(profile)).toBe("login=me");
    expect(existsSync(join(profile, "bezel-cookies"))).toBe(false);
  });

  test("gets them back after a program was killed during its start", async () => {
    const profile = folderWith();
    await cookiesIn(profile, { login: true });
    copyFileSync(join(profile, "Default/Cookies"), join(profile, "bezel-cookies"));
    writeFileSync(join(profile, "Default/Cookies"), "");
    expect(await cookiesIn(profile)).toBe("login=me");
  });

  test("is not mistaken for one that was written without it", async () => {
    const profile = folderWith();
    await cookiesIn(profile, { login: true, onDesktop: false });
    expect(await cookiesIn(profile, { onDesktop: false })).toBe("login=me");
  });
});
