import { existsSync } from "node:fs";
import { readText } from "../../documents/served.ts";

const FILE_NAME = /^(?!https?:)[^<>\n]+\.(x?html?|txt)$/i;
/** Users of curl expect --header to send these, and would print a secret on every sheet. */
const HTTP_HEADER = /^((proxy-)?authorization|cookie|accept(-\w+)?|user-agent|referer|api-key|x-[\w-]+):/i;

/** Returns the HTML that the value of --header or --footer is, or names. */
export async function marginHtml(flag: string, value: string | undefined): Promise<string | undefined> {
  if (flag === "--header" && HTTP_HEADER.test(value ?? ""))
    throw new Error("--header is printed on each sheet. To send an HTTP header, write --http-header.");
  if (value === undefined || !FILE_NAME.test(value)) return value;
  if (!existsSync(value))
    throw new Error(`There is no file ${value} for ${flag}. To print that text, write "<span>${value}</span>".`);
  return await readText(value);
}
