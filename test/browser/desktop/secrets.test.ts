import { execFile } from "node:child_process";
import { once } from "node:events";
import { promisify } from "node:util";
import { describe, expect, onTestFinished, test } from "vitest";
import { failure, sharedApp, startApp } from "../../support/app.js";
import { activate, useDesktop, windows, xdotool } from "../../support/desktop.js";
import { folderWith } from "../../support/files.js";
import { useSessionBus } from "../../support/session-bus.js";
import { has } from "../../support/systems.js";

describe.runIf(has.dbus)("secrets in GNOME Keyring", () => {
  useDesktop();
  const bus = useSessionBus("keyRing", "keyRingPrompter");
  const shared = sharedApp({ name: "ledger" });
  const lock = () =>
    bus.send(
      "org.freedesktop.secrets",
      "/org/freedesktop/secrets",
      "org.freedesktop.Secret.Service.Lock",
      "array:objpath:/org/freedesktop/secrets/collection/login",
    );
  const PROMPT = "Unlock Login Keyring";

  test("are stored, replaced and deleted in the order of the calls", async () => {
    const { secrets } = shared.app;
    expect([await shared.app.supports("secrets"), await secrets.get("token")]).toEqual([true, undefined]);
    for (const value of ["first", "", "pä\0ss\n😀", "x".repeat(65_536), "last"]) {
      void secrets.set("token", value);
      expect(await secrets.get("token")).toBe(value);
    }
    const lookup = ["lookup", "xdg:schema", "bezel.Secret.1", "app", "ledger", "name", "token"];
    expect((await promisify(execFile)("secret-tool", lookup)).stdout).toBe("last");
    await secrets.delete("token");
    await secrets.delete("token");
    expect(await secrets.get("token")).toBeUndefined();
  });

  test("refuse a bad name or value, which the error does not quote", async () => {
    const { secrets } = shared.app;
    for (const name of ["", "a\nb", 1]) await expect(secrets.get(name)).rejects.toEqual(failure("bad-argument"));
    await expect(secrets.set("a", 4711)).rejects.toEqual(failure("bad-argument", /^\D+$/));
    await expect(secrets.set("a", "x".repeat(65_537))).rejects.toEqual(failure("limit"));
  });

  test("a locked key ring holds up the start of a lasting profile, which says so and then goes on", async () => {
    await lock();
    const warned = once(process, "warning");
    const args = ["--password-store=gnome-libsecret"];
    const starting = startApp({ offscreen: false, profile: folderWith({}, onTestFinished), args });
    expect((await warned)[0].message).toMatch(/key ring is locked/);
    await activate(PROMPT);
    await xdotool("key", ..."test", "Return");
    const app = await starting;
    expect(await app.supports("secrets")).toBe(true);
    await app.close();
  });

  test("are apart for each app, and a locked key ring asks the user", async () => {
    const other = await startApp({ name: "notes" });
    await shared.app.secrets.set("key", "ledger's");
    expect(await other.secrets.get("key")).toBeUndefined();
    await other.secrets.set("key", "notes'");
    await lock();

    const refused = shared.app.secrets.get("key").catch((error) => error);
    await activate(PROMPT);
    await xdotool("key", "Escape");
    expect(await refused).toEqual(failure("unsupported", /locked/));
    await expect.poll(windows).toEqual([]);

    const unlocked = shared.app.secrets.get("key");
    await activate(PROMPT);
    await xdotool("key", ..."test", "Return");
    expect([await unlocked, await other.secrets.get("key")]).toEqual(["ledger's", "notes'"]);
    await expect.poll(windows).toEqual([]);

    await lock();
    const abandoned = other.secrets.get("key").catch((error) => error);
    await activate(PROMPT);
    await other.close();
    expect(await abandoned).toEqual(failure("closed"));
  });

  test("are unsupported with no key ring", async () => {
    await bus.stop("keyRing");
    const { secrets } = shared.app;
    expect(await shared.app.supports("secrets")).toBe(false);
    for (const call of [secrets.get, secrets.set, secrets.delete])
      await expect(call("a", "b")).rejects.toEqual(failure("unsupported", /"secrets"/));
  });
});
