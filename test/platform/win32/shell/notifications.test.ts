import { describe, expect, test } from "vitest";
import { signal, startApp } from "../../../support/app.js";
import { iconOf } from "../../../support/session-bus.js";
import { has } from "../../../support/systems.js";
import { click, iconIn, iconOwner, tooltips, trayIcons, user32 } from "../../../support/wine-shell.js";

const [NIN_BALLOONTIMEOUT, NIN_BALLOONUSERCLICK] = [0x404, 0x405];
/** Wine never sends these messages, so the test does, as Explorer would for the nth notification. */
const tell = (event, nth) => user32.PostMessageW(iconOwner(), 0x8001, 0, ((1000 + nth) << 16) | event);

describe.runIf(has.wine)("notifications on Windows", () => {
  test("a notification shows its text and the app's icon, and goes when it is clicked or removed", async () => {
    const app = await startApp({ offscreen: false, name: "notes", icon: await iconOf("ff8000") });
    expect(await app.supports("notifications")).toBe(true);
    const clicked = signal();
    await app.notify({ title: "Saved", body: "R&D <b>ü</b>", onClick: clicked.resolve });
    await expect.poll(tooltips).toEqual(["R&D <b>ü</b>"]);
    await click(await iconIn("ff8000"));
    await clicked;
    await expect.poll(trayIcons).toEqual([]);

    const shown = await app.notify({ title: "No body" });
    await expect.poll(tooltips).toContain(" ");
    shown.remove();
    await expect.poll(() => [trayIcons(), tooltips()]).toEqual([[], []]);
  });

  test("of several, only the one that is clicked runs its handler", async () => {
    const app = await startApp({ offscreen: false });
    const clicked = [];
    for (const title of ["First", "Second"]) await app.notify({ title, onClick: () => clicked.push(title) });
    await expect.poll(trayIcons).toHaveLength(2);
    tell(NIN_BALLOONTIMEOUT, 1);
    await expect.poll(trayIcons).toHaveLength(1);
    tell(NIN_BALLOONUSERCLICK, 2);
    await expect.poll(() => [clicked, trayIcons()]).toEqual([["Second"], []]);
  });
});
