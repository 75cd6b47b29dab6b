import { PagedDocument } from "../dom/paged/paged-document.ts";
import type { Filling, PagedStyles, Pagination } from "../paged-media.ts";

const state = document as { bezelPaged?: PagedDocument };

/**
 * Takes the next step of a print. Styles begin it, and resolve to whether it depends on a pagination. Each pagination
 * is filled in. With no argument, this leaves the document as it was.
 */
export default async function stepPagedMedia(given?: PagedStyles | Pagination): Promise<boolean | Filling | undefined> {
  if (given && "places" in given) return await state.bezelPaged?.fill(given);
  state.bezelPaged?.stop();
  state.bezelPaged = given && new PagedDocument(given);
  return state.bezelPaged?.needsPagination;
}
