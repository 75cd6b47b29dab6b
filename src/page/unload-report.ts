/** Whether the guard holds an unload up, and whether the page is known to object to it too. */
export interface UnloadReport {
  isGuarded: boolean;
  pageObjects: boolean;
}
