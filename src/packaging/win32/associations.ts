import { extensionsByType } from "../../base/media-types.ts";
import type { AppDescription } from "../../desktop/description.ts";
import { escaped } from "./nsis-text.ts";
import { oneLine } from "./version-info.ts";

/** Lines of NSIS that make a change, and those that undo it. */
export interface Change {
  install: string;
  uninstall: string;
}

const CLASSES = "Software\\Classes";

const capabilitiesOf = ({ id }: AppDescription): string => `Software\\bezel-apps\\${id}\\Capabilities`;
const commandOf = ({ id }: AppDescription): string => `'"$INSTDIR\\${id}.exe" "%1"'`;

function writeClass(app: AppDescription, name: string, title: string): string {
  return `WriteRegStr HKCU "${CLASSES}\\${name}" "" "${escaped(oneLine(title))}"
    WriteRegStr HKCU "${CLASSES}\\${name}\\DefaultIcon" "" "$INSTDIR\\${app.id}.exe,0"
    WriteRegStr HKCU "${CLASSES}\\${name}\\shell\\open\\command" "" ${commandOf(app)}`;
}

/** Offers the app under "Open with". It becomes the default only for an extension that has none. */
function fileAssociation(app: AppDescription, extension: string, title: string): Change {
  const [name, key] = [`${app.id}.file.${extension}`, `${CLASSES}\\.${extension}`];
  return {
    install: `${writeClass(app, name, title)}
      WriteRegStr HKCU "${key}\\OpenWithProgids" "${name}" ""
      WriteRegStr HKCU "${capabilitiesOf(app)}\\FileAssociations" ".${extension}" "${name}"
      ReadRegStr $0 HKCR ".${extension}" ""
      ReadRegStr $1 HKCU "${key}" ""
      \${If} "$0$1" == ""
        WriteRegStr HKCU "${key}" "" "${name}"
      \${EndIf}`,
    uninstall: `DeleteRegKey HKCU "${CLASSES}\\${name}"
      DeleteRegValue HKCU "${key}\\OpenWithProgids" "${name}"
      ReadRegStr $0 HKCU "${key}" ""
      \${If} $0 == "${name}"
        DeleteRegValue HKCU "${key}" ""
      \${EndIf}
      DeleteRegKey /ifempty HKCU "${key}\\OpenWithProgids"
      DeleteRegKey /ifempty HKCU "${key}"`,
  };
}

/** Offers the app in the settings for default apps. It takes the scheme itself only if no program has. */
function schemeAssociation(app: AppDescription, scheme: string): Change {
  const [name, key] = [`${app.id}.url.${scheme}`, `${CLASSES}\\${scheme}`];
  return {
    install: `${writeClass(app, name, `URL:${scheme}`)}
      WriteRegStr HKCU "${capabilitiesOf(app)}\\URLAssociations" "${scheme}" "${name}"
      ; EnumRegKey fails only for a key that is not there.
      ClearErrors
      EnumRegKey $0 HKCR "${scheme}" 0
      \${If} \${Errors}
        EnumRegKey $0 HKCU "${key}" 0
        \${If} \${Errors}
          ${writeClass(app, scheme, `URL:${scheme}`)}
          WriteRegStr HKCU "${key}" "URL Protocol" ""
        \${EndIf}
      \${EndIf}`,
    uninstall: `DeleteRegKey HKCU "${CLASSES}\\${name}"
      ReadRegStr $0 HKCU "${key}\\shell\\open\\command" ""
      \${If} $0 == ${commandOf(app)}
        DeleteRegKey HKCU "${key}"
      \${EndIf}`,
  };
}

/** Windows knows a file by its extension alone, so a type that names none gets its usual ones. */
function titlesByExtension({ fileTypes }: AppDescription, warn: (message: string) => void): Map<string, string> {
  const titles = new Map<string, string>();
  for (const { mimeType, extensions, description } of fileTypes) {
    const all = extensions.length > 0 ? extensions : (extensionsByType().get(mimeType.toLowerCase()) ?? []);
    if (all.length === 0)
      warn(`On Windows the app will not open ${mimeType}. Give that type "extensions" in "bezel.fileTypes".`);
    for (const extension of all) titles.set(extension.toLowerCase(), description ?? `${extension.toUpperCase()} File`);
  }
  return titles;
}

/** The changes to the user's registry by which files and links find the app. */
export function associations(app: AppDescription, warn: (message: string) => void): Change[] {
  const changes = [
    ...[...titlesByExtension(app, warn)].map(([extension, title]) => fileAssociation(app, extension, title)),
    ...[...new Set(app.schemes)].map((scheme) => schemeAssociation(app, scheme)),
  ];
  if (changes.length === 0) return [];
  const key = capabilitiesOf(app);
  // Another program may have registered the same name.
  const value = `HKCU "Software\\RegisteredApplications" "${app.id}"`;
  const registration = {
    install: `WriteRegStr HKCU "${key}" "ApplicationName" "${escaped(oneLine(app.productName))}"
      WriteRegStr HKCU "${key}" "ApplicationDescription" "${escaped(oneLine(app.description ?? app.productName))}"
      ReadRegStr $0 ${value}
      \${If} $0 == ""
        WriteRegStr ${value} "${key}"
      \${EndIf}`,
    uninstall: `ReadRegStr $0 ${value}
      \${If} $0 == "${key}"
        DeleteRegValue ${value}
      \${EndIf}
      DeleteRegKey HKCU "Software\\bezel-apps\\${app.id}"
      DeleteRegKey /ifempty HKCU "Software\\bezel-apps"`,
  };
  return [...changes, registration];
}
