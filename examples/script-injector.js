// Adds a script to every page of a site, as the pages stream. Usage: node examples/script-injector.js URL [SCRIPT-FILE]
import { readFileSync } from "node:fs";
import { content, launch, replaceText } from "bezel";

const [url = "https://example.com/", scriptFile] = process.argv.slice(2);
const { origin } = new URL(url);
const script = scriptFile ? readFileSync(scriptFile) : 'document.title = "★ " + document.title';

const app = await launch();
// It comes from the site's own origin, so a policy of script-src 'self' lets it run.
app.serve(`${origin}/injected.js`, content(script));
const inject = replaceText("</head>", '<script src="/injected.js" defer></script></head>');
app.filter(`${origin}/*`, (response, request) =>
  response.headers.get("content-type")?.includes("html") ? inject(response, request) : undefined,
);
await app.open(url);
