import { expect, test } from "vitest";
import { failure, sharedApp } from "../../support/app.js";

const shared = sharedApp();
const expose = (...args) => shared.during(shared.app.expose(...args));

class Player {
  volume = 42;
  secret = "hidden";
  track = { title: "Intro", path: "/hidden" };
  tags = ["a"];
  #speed = 1;
  get length() {
    return this.track.title.length;
  }
  get speed() {
    return this.#speed;
  }
  set speed(value) {
    if (!(value > 0)) throw new RangeError("Too slow");
    this.#speed = value;
  }
  describe() {
    return `${this.track.title} at ${this.volume}`;
  }
}
const options = { sync: true, properties: ["volume", "length", "speed", "tags", "track.title"] };

test.each([
  ["an object", (player) => player],
  ["a factory's object", (player) => () => player],
])("a page reads and writes the listed properties of %s, and no others", async (_, wrap) => {
  const player = new Player();
  expose("player", wrap(player), options);
  const { view } = await shared.site();
  player.volume = 7;
  const seen = await view.evaluate(() => {
    player.volume++;
    player.speed = 2;
    player.track.title += "!";
    player.tags.push("a copy");
    player.secret = player.track.path = "written";
    const { describe } = player;
    return [describe(), player.length, player.speed, player.tags];
  });
  expect(seen).toEqual(["Intro! at 8", 6, 2, ["a"]]);
  expect([player.secret, player.track.path]).toEqual(["hidden", "/hidden"]);
  await expect(view.evaluate("player.speed = 0")).rejects.toThrow(/Too slow/);
  await expect(view.evaluate("player.length = 0")).rejects.toThrow(/length is read-only/);
  player.track = undefined;
  await expect(view.evaluate("player.track.title")).rejects.toThrow(/track is not an object/);
});

test("a page can list the methods and properties", async () => {
  expose("player", new Player(), options);
  const { view } = await shared.site();
  expect(await view.evaluate("[Object.keys(player).sort().join(), { ...player.track }]")).toEqual([
    "describe,length,speed,tags,track,volume",
    { title: "Intro" },
  ]);
});

test.each([
  [{ properties: ["a"] }, /sync/],
  [{ sync: true, properties: "a" }, /list of names/],
  [{ sync: true, properties: ["a.__proto__.b"] }, /list of names/],
  [{ sync: true, properties: ["a..b"] }, /list of names/],
  [{ sync: true, properties: ["a", "a.b"] }, /not both/],
])("%j is refused", (given, message) => {
  expect(() => shared.app.expose("player", {}, given)).toThrow(failure("bad-argument", message));
});
