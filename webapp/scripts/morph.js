// @ts-check
// Brings what is on show in line with new HTML in place, so that a box keeps its focus and its typing.

/** @param {Node | undefined} node */
const keyOf = (node) => (node instanceof HTMLElement ? node.dataset.key : undefined);

/** @param {Node} node */
const childrenOf = (node) => (node instanceof HTMLTableSectionElement ? node.children : node.childNodes);

/**
 * @param {Node} shown
 * @param {Node} fresh
 */
function isSameThing(shown, fresh) {
  if (!(shown instanceof HTMLElement && fresh instanceof HTMLElement)) return shown.nodeName === fresh.nodeName;
  return shown.tagName === fresh.tagName && shown.dataset.send === fresh.dataset.send && shown.dataset.value === fresh.dataset.value;
}

/**
 * @param {Element} shown
 * @param {Element} fresh
 */
function copyState(shown, fresh) {
  const isTypedIn = shown instanceof HTMLInputElement && shown.matches(":focus") && shown.value !== shown.defaultValue;
  shown.getAttributeNames().filter((name) => !fresh.hasAttribute(name)).forEach((name) => shown.removeAttribute(name));
  for (const { name, value } of fresh.attributes) {
    if (shown.getAttribute(name) !== value) shown.setAttribute(name, value);
  }
  if (!(shown instanceof HTMLInputElement)) return;
  if (shown.type === "checkbox") shown.checked = shown.defaultChecked;
  else if (!isTypedIn && shown.value !== shown.defaultValue) shown.value = shown.defaultValue;
}

/**
 * Children with a `data-key` are matched by it, and others by their place.
 * @param {Node} parent
 * @param {Node} freshParent
 */
export function morphChildren(parent, freshParent) {
  const wanted = [...childrenOf(freshParent)];
  const keys = new Set(wanted.map(keyOf));
  [...childrenOf(parent)].filter((each) => keyOf(each) && !keys.has(keyOf(each))).forEach((each) => each.remove());
  wanted.forEach((fresh, place) => {
    const shown = childrenOf(parent)[place];
    if (!shown || keyOf(shown) !== keyOf(fresh)) parent.insertBefore(fresh, shown ?? null);
    else if (!isSameThing(shown, fresh)) shown.replaceWith(fresh);
    else if (shown instanceof Element && fresh instanceof Element) {
      copyState(shown, fresh);
      morphChildren(shown, fresh);
    } else if (shown.nodeValue !== fresh.nodeValue) shown.nodeValue = fresh.nodeValue;
  });
  [...childrenOf(parent)].slice(wanted.length).forEach((each) => each.remove());
}
