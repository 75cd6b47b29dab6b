import type { ContextOptions } from "../../api/context.ts";
import { check } from "../../base/check.ts";
import { bypassList } from "./bypass.ts";
import { type ProxyServer, parseServer, type Routes } from "./proxy-settings.ts";
import { systemRoutes } from "./system-proxy.ts";
import type { Trust } from "./trust.ts";

function fixed(secure: ProxyServer | undefined, plain: ProxyServer | undefined): Routes {
  return async (to) => [to.secure ? secure : plain];
}

function except(bypass: readonly string[], routes: Routes): Routes {
  const isBypassed = bypassList(bypass);
  return async (to) => (isBypassed(to) ? [undefined] : routes(to));
}

function defaultRoutes(trust: Trust): Routes {
  const read = (name: string): string | undefined => process.env[name.toLowerCase()] || process.env[name] || undefined;
  const [secure, plain] = ["HTTPS_PROXY", "HTTP_PROXY"].map((own) => {
    const name = [own, "ALL_PROXY"].find(read);
    return name ? parseServer(name, read(name) as string) : undefined;
  });
  return except(read("NO_PROXY")?.split(/[,\s]+/) ?? [], secure || plain ? fixed(secure, plain) : systemRoutes(trust));
}

/** Turns the `proxy` option into routes. */
export function routesOf(proxy: ContextOptions["proxy"], trust: Trust): Routes {
  if (proxy === undefined) return defaultRoutes(trust);
  if (proxy === "system") return systemRoutes(trust);
  if (proxy === "direct") return fixed(undefined, undefined);
  check(typeof proxy === "object" && proxy !== null, "proxy", '{ server }, "direct" or "system"', typeof proxy);
  const { bypass = [] } = proxy;
  check(Array.isArray(bypass) && bypass.every((rule) => typeof rule === "string"), "bypass", "a list of hosts", bypass);
  const server = parseServer("The proxy's server", proxy.server, proxy);
  return except(bypass, fixed(server, server));
}
