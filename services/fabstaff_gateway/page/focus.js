// Keeping the keyboard's place while the page is redrawn around it.

const idOf = (element) => element.getAttribute("id"); // a form's `id` may be one of its fields

/** Selectors for the focused element and for what holds it, innermost first. */
export function focusTrail() {
  const trail = [];
  for (let at = document.activeElement; at; at = at.parentElement) {
    const id = idOf(at);
    if (id) trail.push(`#${id}`);
    else if (at.dataset.key)
      trail.push(`#${idOf(at.closest("[id]"))} [data-key="${CSS.escape(at.dataset.key)}"]`);
  }
  return trail;
}

/** Focus the first element of a trail that is still there. */
export function refocus(trail) {
  const found = trail.map((selector) => document.querySelector(selector)).find(Boolean);
  const target = found?.matches("details") ? found.querySelector("summary") : found;
  if (target?.tabIndex < 0) target.tabIndex = -1; // lets a list or a card take the focus
  target?.focus({ preventScroll: true });
}
