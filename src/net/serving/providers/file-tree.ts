/** Normalizes a path, so that "a\\b", "./a/b" and "/a/b/" all become "a/b". */
export function tidyPath(name: string): string {
  return name
    .split(/[/\\]/)
    .filter((part) => part !== "" && part !== ".")
    .join("/");
}

function fold(path: string): string {
  return path.normalize("NFC").toLowerCase();
}

/** A name in a tree. An archive may use one name both for a file and for a folder, so a file can have children. */
interface Node<T> {
  value: T | "folder";
  children: Map<string, Node<T>> | undefined;
}

/** Returns the node at a path, and makes the missing ones. The last of those gets `value`, and the others are folders. */
function grow<T>(root: Node<T>, path: string, value: T | "folder"): Node<T> {
  return path.split("/").reduce((parent, name, depth, names) => {
    parent.children ??= new Map();
    const node = parent.children.get(name) ?? {
      value: depth === names.length - 1 ? value : "folder",
      children: undefined,
    };
    parent.children.set(name, node);
    return node;
  }, root);
}

function valueAt<T>(root: Node<T>, path: string): T | "folder" | undefined {
  let node: Node<T> | undefined = root;
  for (const name of path === "" ? [] : path.split("/")) node = node?.children?.get(name);
  return node?.value;
}

/** Holds files by their paths, along with the folders that those paths imply. */
export class FileTree<T> {
  readonly #exact: Node<T> = { value: "folder", children: undefined };
  readonly #folded: Node<T> = { value: "folder", children: undefined };

  add(name: string, file: T | "folder"): void {
    const path = tidyPath(name);
    if (path === "") return;
    const node = grow(this.#exact, path, file);
    if (file !== "folder") node.value = file;
    grow(this.#folded, fold(path), file);
  }

  find(path: string): T | "folder" | undefined {
    return valueAt(this.#exact, path);
  }

  /** Finds the exact name, or else one that differs in case or Unicode form. */
  findLoosely(path: string): T | "folder" | undefined {
    return this.find(path) ?? valueAt(this.#folded, fold(path));
  }

  /** The folder that holds everything, if there is one. */
  get onlyFolder(): string | undefined {
    const [only, another] = [...(this.#exact.children?.keys() ?? [])].filter((name) => name !== ".DS_Store");
    return only && !another && this.find(only) === "folder" ? only : undefined;
  }
}
