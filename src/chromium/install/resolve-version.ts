import { json } from "node:stream/consumers";
import { httpGet } from "../../http/http-get.ts";

const VERSION_LISTS = "https://googlechromelabs.github.io/chrome-for-testing/";

const CHANNELS = new Map([
  ["stable", "Stable"],
  ["beta", "Beta"],
  ["dev", "Dev"],
  ["canary", "Canary"],
  ["latest", "Canary"],
]);

type VersionList = Record<string, Record<string, { version: string } | undefined> | undefined>;

/** Says where Chrome for Testing lists a short name for a version. A full version needs no list. */
function listingOf(wanted: string): { file: string; table: string; key: string } | undefined {
  const channel = CHANNELS.get(wanted);
  if (channel) return { file: "last-known-good-versions.json", table: "channels", key: channel };
  if (/^\d+$/.test(wanted)) return { file: "latest-versions-per-milestone.json", table: "milestones", key: wanted };
  if (/^\d+\.\d+\.\d+$/.test(wanted))
    return { file: "latest-patch-versions-per-build.json", table: "builds", key: wanted };
  return undefined;
}

/**
 * Turns a channel ("stable"), a milestone ("156") or a build ("156.0.8078") into its newest full version. Anything that
 * is not listed is returned as it is, since a mirror may have it under that name.
 */
export async function resolveVersion(wanted: string, lists = VERSION_LISTS): Promise<string> {
  const listing = listingOf(wanted);
  if (!listing) return wanted;
  const list = (await json(httpGet(new URL(listing.file, lists)))) as VersionList;
  return list[listing.table]?.[listing.key]?.version ?? wanted;
}
