// Browses a site without the hosts in a list. Usage: node examples/ad-blocker.js URL [HOSTS-FILE]
import { readFileSync } from "node:fs";
import { launch } from "bezel";

const [url = "https://example.com/", listFile] = process.argv.slice(2);
const list = listFile ? readFileSync(listFile, "utf8") : "doubleclick.net\ngooglesyndication.com\ngoogle-analytics.com";
// A hosts file has an address before each name, and comments.
const blocked = list
  .split("\n")
  .map((line) => line.replace(/#.*/, "").trim().split(/\s+/).at(-1))
  .filter(Boolean);

const app = await launch();
app.use({
  onBeforeResourceLoad({ request }) {
    const { hostname } = new URL(request.url);
    if (!blocked.some((name) => `.${hostname}`.endsWith(`.${name}`))) return;
    console.log(`blocked ${request.resourceType} ${request.url}`);
    return "cancel";
  },
});
await app.open(url);
