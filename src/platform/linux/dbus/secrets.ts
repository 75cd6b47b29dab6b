import type { Variant } from "@jellybrick/dbus-next";
import { BezelError } from "../../../base/errors.ts";
import type { AppIdentity, SecretService } from "../../desktop-services.ts";
import { answers, busText, signalAfter, useService } from "./service.ts";
import type { Remote, SessionBus } from "./session-bus.ts";

/** This marks bezel's items, and ends in the version of their format. */
const SCHEMA = "bezel.Secret.1";
const CHROMIUM_SCHEMA = "chrome_libsecret_os_crypt_password_v2";
/** The path that stands for no object. */
const NONE = "/";

function remote(name: "Service" | "Collection" | "Item" | "Prompt", path = "/org/freedesktop/secrets"): Remote {
  return { destination: "org.freedesktop.secrets", path, interface: `org.freedesktop.Secret.${name}` };
}
const SERVICE = remote("Service");

async function defaultCollection(bus: SessionBus): Promise<string> {
  return (await bus.call<[string]>(SERVICE, "ReadAlias", "s", "default"))[0];
}

/** Shows the key ring's own question, if it has one, and resolves to its result. The user may take any time. */
async function prompt<T>(bus: SessionBus, path: string): Promise<T | undefined> {
  if (path === NONE) return undefined;
  const question = remote("Prompt", path);
  const show = () => bus.call(question, "Prompt", "s", "");
  const [isDismissed, result] = await signalAfter<[boolean, Variant<T>]>(bus, question, "Completed", show);
  if (isDismissed)
    throw new BezelError(
      "unsupported",
      "Cannot use the key ring: it is locked, or the user has refused. Try again later.",
    );
  return result.value;
}

async function unlock(bus: SessionBus, paths: string[]): Promise<void> {
  if (paths.length > 0) await prompt(bus, (await bus.call<[string[], string]>(SERVICE, "Unlock", "ao", paths))[1]);
}

async function createCollection(bus: SessionBus): Promise<string> {
  const label = { "org.freedesktop.Secret.Collection.Label": bus.variant("s", "Default") };
  const [made, question] = await bus.call<[string, string]>(SERVICE, "CreateCollection", "a{sv}s", label, "default");
  return (await prompt<string>(bus, question)) ?? made;
}

/** The secret passes only through the user's own bus, on which any program could as well ask the key ring for it. */
async function openSession(bus: SessionBus): Promise<string> {
  return (await bus.call<[Variant, string]>(SERVICE, "OpenSession", "sv", "plain", bus.variant("s", "")))[1];
}

const attributesOf = ({ appName }: AppIdentity, name: string) => ({ "xdg:schema": SCHEMA, app: appName, name });

/** Hands `work` the unlocked items that hold a secret, and the default collection. */
function withItems<T>(
  closing: AbortSignal | undefined,
  attributes: Record<string, string>,
  work: (bus: SessionBus, items: Remote[], collection: string) => Promise<T>,
): Promise<T> {
  async function start(bus: SessionBus): Promise<T> {
    const collection = await defaultCollection(bus);
    // Some key rings find nothing while they are locked, which would pass for a secret that was never set.
    if (collection !== NONE) await unlock(bus, [collection]);
    const [open, locked] = await bus.call<[string[], string[]]>(SERVICE, "SearchItems", "a{ss}", attributes);
    await unlock(bus, locked);
    const items = [...open, ...locked].map((path) => remote("Item", path));
    return await work(bus, items, collection);
  }
  return useService(
    "secrets",
    async (bus) => {
      using owned = bus;
      return await start(owned);
    },
    closing,
  );
}

async function readFirst(bus: SessionBus, [item]: Remote[]): Promise<string | undefined> {
  if (!item) return undefined;
  const [[, , bytes]] = await bus.call<[[string, Buffer, Buffer]]>(item, "GetSecret", "o", await openSession(bus));
  return Buffer.from(bytes).toString();
}

/** Where there is no key ring yet, the user is asked for the password of a new one. */
async function isLocked(connection: SessionBus): Promise<boolean> {
  using bus = connection;
  const path = await defaultCollection(bus);
  if (path === NONE) return true;
  const collection = remote("Collection", path);
  const properties = { ...collection, interface: "org.freedesktop.DBus.Properties" };
  return (await bus.call<[Variant<boolean>]>(properties, "Get", "ss", collection.interface, "Locked"))[0].value;
}

/** The Secret Service of freedesktop.org, which GNOME Keyring, KWallet and KeePassXC offer. */
export const secrets: SecretService = {
  isAvailable: () => answers(defaultCollection),
  isLocked: () => useService("secrets", isLocked),
  get: (app, name) => withItems(app.closing, attributesOf(app, name), readFirst),
  chromiumPassword: (application) => withItems(undefined, { "xdg:schema": CHROMIUM_SCHEMA, application }, readFirst),
  set: (app, name, value) =>
    withItems(app.closing, attributesOf(app, name), async (bus, items, collection) => {
      const secret = [await openSession(bus), Buffer.alloc(0), Buffer.from(value), "text/plain"];
      for (const item of items) await bus.call(item, "SetSecret", "(oayays)", secret);
      if (items.length > 0) return;
      const properties = {
        "org.freedesktop.Secret.Item.Label": bus.variant("s", busText(`${app.productName}: ${name}`)),
        "org.freedesktop.Secret.Item.Attributes": bus.variant("a{ss}", attributesOf(app, name)),
      };
      const into = remote("Collection", collection === NONE ? await createCollection(bus) : collection);
      const [, question] = await bus.call<[string, string]>(
        into,
        "CreateItem",
        "a{sv}(oayays)b",
        properties,
        secret,
        true,
      );
      await prompt(bus, question);
    }),
  delete: (app, name) =>
    withItems(app.closing, attributesOf(app, name), async (bus, items) => {
      for (const item of items) await prompt(bus, (await bus.call<[string]>(item, "Delete"))[0]);
    }),
};
