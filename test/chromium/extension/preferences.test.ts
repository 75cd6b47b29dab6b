import { expect, test } from "vitest";
import { failure, sharedApp } from "../../support/app.js";

const FONT_SIZE = "webkit.webprefs.default_font_size";
const shared = sharedApp({ preferences: { [FONT_SIZE]: 18 } });

test("an open page follows a preference", async () => {
  const { app } = shared;
  const { view } = await shared.site();
  expect(await app.getPreference(FONT_SIZE)).toBe(18);
  await app.setPreference(FONT_SIZE, 24);
  await app.setPreference("enable_do_not_track", true);
  const seen = () => view.evaluate("[getComputedStyle(document.body).fontSize, navigator.doNotTrack]");
  await expect.poll(seen).toEqual(["24px", "1"]);
  expect(await app.getPreference(FONT_SIZE)).toBe(24);
});

test.each([
  ["homepage", "https://example.invalid/"],
  ["webkit.webprefs.fonts.fixed.Zyyy", 'A "font" \\ é'],
  ["translate_blocked_languages", ["de", "fr"]],
  ["translate_allowlists", { de: "en" }],
])("%s keeps what it is given", async (name, value) => {
  await shared.app.setPreference(name, value);
  expect(await shared.app.getPreference(name)).toEqual(value);
});

test.each([
  [FONT_SIZE, "24", /whole number/],
  [FONT_SIZE, 1.5, /whole number/],
  [FONT_SIZE, 2 ** 31, /whole number/],
  ["enable_do_not_track", 1, /boolean/],
  ["enable_do_not_track", undefined, /boolean/],
  ["homepage", null, /string/],
  ["intl.forced_languages", [1], /array of strings/],
  ["translate_allowlists", [], /plain object/],
  ["translate_allowlists", new Date(0), /plain object/],
  ["translate_allowlists", { toJSON: () => 1 }, /plain object/],
  ["profile.cookie_controls_mode", 99, /0, 1 or 2/],
  ["generated.geolocation", 99, /will not change/],
])("%s refuses %o, and keeps its value", async (name, value, message) => {
  const before = await shared.app.getPreference(name);
  await expect(shared.app.setPreference(name, value)).rejects.toEqual(failure("bad-argument", message));
  expect(await shared.app.getPreference(name)).toEqual(before);
});

test("an unknown name is an error", async () => {
  const { app } = shared;
  await expect(app.getPreference("no.such")).rejects.toEqual(failure("bad-argument", /no preference "no.such"/));
  await expect(app.setPreference("HomePage", "")).rejects.toEqual(failure("bad-argument", /Write "homepage"/));
  await expect(app.getPreference(1)).rejects.toEqual(failure("bad-argument", /a string/));
});

test("the proxy, through which bezel serves, cannot be changed", async () => {
  await expect(shared.app.setPreference("proxy", { mode: "direct" })).rejects.toEqual(failure("unsupported"));
});
