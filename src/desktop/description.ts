export interface FileType {
  mimeType: string;
  /** They have no dot. A type that the system already knows needs none. */
  extensions: string[];
  description: string | undefined;
}

/** What the system is told about an app. Each free text may hold any character. */
export interface AppDescription {
  /** The name of the command, the package and the window class: lowercase letters, digits, ".", "+" and "-". */
  id: string;
  /** The name that people see. */
  productName: string;
  version: string;
  description: string | undefined;
  author: string | undefined;
  homepage: string | undefined;
  categories: string[];
  fileTypes: FileType[];
  schemes: string[];
}
