/** A page that leaves after this many milliseconds or more was meant to be seen, and is no mere redirect. */
const SHORTEST_STAY = 1000;

/**
 * Keeps a page from reloading or leaving because its time was moved ahead. `lead` says by how much it was. The
 * returned function ends that, and lets the page go at the time when it would have gone.
 */
export function holdNavigation(lead: () => number): () => void {
  let leave: (() => void) | undefined;
  let due = 0;
  function hold(event: NavigateEvent): void {
    const { url, sameDocument } = event.destination;
    const isReload = url === location.href;
    const isEarly = lead() >= (isReload ? 1 : SHORTEST_STAY);
    if (!isEarly || sameDocument || event.formData || event.userInitiated || !event.cancelable) return;
    event.preventDefault();
    if (leave) return;
    due = performance.now();
    leave = () =>
      isReload ? location.reload() : location[event.navigationType === "replace" ? "replace" : "assign"](url);
  }
  const { navigation } = window;
  if (window === top) navigation?.addEventListener?.("navigate", hold);
  return () => {
    navigation?.removeEventListener?.("navigate", hold);
    if (leave) setTimeout(leave, due - performance.now());
  };
}
