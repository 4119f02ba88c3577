// Brings an element in line with new HTML while keeping its nodes, and so focus, scroll and folds.

const identity = (node) => `${node.nodeName}#${node.id ?? ""}`;
// These belong to the user or to the page's own scripts.
const UNTOUCHED = new Set(["style", "rows", "readonly", "aria-pressed"]);

function syncAttributes(old, fresh) {
  const ownFold = old.nodeName === "DETAILS" && !fresh.dataset.fold;
  const kept = (name) => UNTOUCHED.has(name) || (name === "open" && (ownFold || old.open));
  for (const { name } of [...old.attributes]) {
    if (!fresh.hasAttribute(name) && !kept(name)) old.removeAttribute(name);
  }
  for (const { name, value } of fresh.attributes) {
    if (old.getAttribute(name) !== value && !(old.hasAttribute(name) && kept(name))) old.setAttribute(name, value);
  }
}

function syncChildren(parent, model) {
  const spare = new Map();
  for (const node of [...parent.childNodes].reverse()) {
    if (!spare.has(identity(node))) spare.set(identity(node), []);
    spare.get(identity(node)).push(node);
  }
  const pairs = [...model.childNodes]
    .filter((node) => node.nodeType !== Node.TEXT_NODE || node.data.trim() || !node.data.includes("\n"))
    .map((node) => [spare.get(identity(node))?.pop(), node]);
  for (const nodes of spare.values()) nodes.forEach((node) => node.remove());
  let next = parent.firstChild;
  for (const [old, fresh] of pairs) {
    const node = old ?? fresh;
    if (node === next) next = next.nextSibling;
    else parent.insertBefore(node, next);
    if (!old || old.isEqualNode(fresh)) continue;
    if (old.nodeType !== Node.ELEMENT_NODE) old.data = fresh.data;
    else {
      const holdsPlot = old.dataset.plot && old.dataset.plot === fresh.dataset.plot;
      syncAttributes(old, fresh);
      if (!holdsPlot) syncChildren(old, fresh);
    }
  }
}

export function morph(element, html) {
  const template = document.createElement("template");
  template.innerHTML = html;
  syncChildren(element, template.content);
}
