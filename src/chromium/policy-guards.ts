import { warnOnce } from "../base/warnings.ts";
import { BROWSER_SCHEMES } from "../http/urls.ts";
import type { Policies } from "../platform/policies.ts";
import { NOWHERE_HOST } from "./flags.ts";
import { forbiddenByPolicy } from "./startup-errors.ts";

/** Each row has the policies, as "Name=value", that override a guard, and what they then let happen. */
type Conflict = [policy: RegExp, effect: string];

const PASSES_GATEWAY: Conflict = [/^ProxyOverrideRules=/, "takes requests past bezel"];
const ALLOWS_UDP: Conflict = [
  /^WebRtc(IPHandling|IPHandlingUrl|LocalhostIpHandling)=(?!disable_non_proxied_udp$)/,
  'lets WebRTC past { localNetwork: "block" }',
];
/** These are an administrator's choices that leave an app usable. */
const WEAKENING: Conflict[] = [
  [
    /^(URLBlocklist|URLAllowlist|AutoLaunchProtocolsFromOrigins)=/,
    "may let a link start another program, or offer to, whatever onExternalProtocol answers",
  ],
  [
    /^Default(Geolocation|Notifications|Sensors|Clipboard|WindowManagement|LocalFonts|IdleDetection)Setting=1$|^(?!Cookies|Images|JavaScript|Popups|Autoplay)\w+(Allowed(For)?Urls|Allow\w+ForUrls)=/,
    "grants pages a permission, whatever onPermissionRequest answers",
  ],
  [/^SSLErrorOverrideAllowed(=1$|ForOrigins=)/, "lets the user go on past a certificate error"],
  [/^OverrideSecurityRestrictionsOnInsecureOrigin=/, "treats some http pages as secure"],
  [/^NetworkPredictionOptions=[01]$/, "lets the browser load pages ahead, unseen by request handlers"],
  [/^SafeBrowsing(ProtectionLevel=[12]|Enabled=1)$/, "lets the browser ask its maker about the app's addresses"],
  [/^(SitePerProcess|(Audio|NetworkService)SandboxEnabled)=0$/, "weakens the isolation of the browser's processes"],
];

/** Chromium starts the user's program for these schemes without asking. */
const UNASKED_SCHEMES = ["mailto", "news", "snews"];

function conflictsWith(policies: Policies, conflicts: Conflict[]): string[] {
  return [...policies].flatMap(([name, value]) =>
    conflicts.filter(([policy]) => policy.test(`${name}=${value}`)).map(([, effect]) => `the ${name} policy ${effect}`),
  );
}

/** Refuses a browser whose policies let traffic past bezel, and names each policy that weakens another guard. */
export function checkPolicies(executable: string, policies: Policies, blocksLocalNetwork: boolean): void {
  const refused = conflictsWith(policies, blocksLocalNetwork ? [PASSES_GATEWAY, ALLOWS_UDP] : [PASSES_GATEWAY]);
  if (refused.length > 0) throw forbiddenByPolicy(executable, refused.join(", and "));
  for (const conflict of conflictsWith(policies, WEAKENING)) warnOnce(`In ${executable}, ${conflict}.`);
}

/** The preferences that keep a page from starting other programs. A policy replaces the list that has its name. */
export function externalProtocolPreferences(policies: Policies): Record<string, unknown> {
  const hasOwnLists = !policies.has("URLBlocklist") && !policies.has("URLAllowlist");
  return {
    // Without bezel's exceptions, "*" would block every page.
    "policy.url_blocklist": policies.has("URLAllowlist") ? UNASKED_SCHEMES.map((scheme) => `${scheme}:*`) : ["*"],
    "policy.url_allowlist": BROWSER_SCHEMES.map((scheme) => `${scheme}:*`),
    // A scheme that a site handles starts no program.
    "custom_handlers.enabled": true,
    "custom_handlers.registered_protocol_handlers": (hasOwnLists ? [] : UNASKED_SCHEMES).map((protocol) => ({
      protocol,
      url: `https://${NOWHERE_HOST}/?%s`,
      default: true,
      is_allowed_in_incognito: true,
    })),
  };
}
