// Reports what could not be typeset as uncaught errors, which a renderer passes on as warnings.
addEventListener("DOMContentLoaded", () => {
  for (const element of document.querySelectorAll<HTMLElement>("[data-problem]"))
    reportError(new Error(element.dataset.problem));
});
