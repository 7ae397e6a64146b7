// Brings the page up to the server's answer, and leaves alone the focus, the folds and what is being typed.

const isField = (node) => node.matches?.("input, select, textarea");
const isSame = (a, b) => a.nodeName === b.nodeName && (a.id ?? "") === (b.id ?? "");

function patchAttributes(old, fresh) {
  // A fold is the reader's to open and close.
  const isTheirs = (name) => name === "open";
  for (const { name } of [...old.attributes]) if (!fresh.hasAttribute(name) && !isTheirs(name)) old.removeAttribute(name);
  for (const { name, value } of fresh.attributes) {
    if (!isTheirs(name) && old.getAttribute(name) !== value) old.setAttribute(name, value);
  }
}

/** An element with an id is found wherever it stands. Any other node may pass over text only. */
function findMatch(from, node) {
  for (let each = from; each; each = each.nextSibling) {
    if (isSame(each, node)) return each;
    if (!node.id && each.nodeType === Node.ELEMENT_NODE) return null;
  }
  return null;
}

/** `isKept(field)` says whether a field keeps its text, rather than take the server's. */
export function patch(old, fresh, isKept) {
  let at = old.firstChild;
  for (const node of [...fresh.childNodes]) {
    const match = findMatch(at, node);
    if (!match) {
      old.insertBefore(node, at);
      continue;
    }
    while (at !== match) {
      at = at.nextSibling;
      at.previousSibling.remove();
    }
    at = match.nextSibling;
    update(match, node, isKept);
  }
  while (at) {
    const next = at.nextSibling;
    at.remove();
    at = next;
  }
}

function update(old, fresh, isKept) {
  if (old.nodeType !== Node.ELEMENT_NODE) {
    if (old.nodeValue !== fresh.nodeValue) old.nodeValue = fresh.nodeValue;
  } else if (isField(old)) {
    const value = isKept(old) ? old.value : fresh.value;
    if (old.options && old.innerHTML.replaceAll(' selected=""', "") !== fresh.innerHTML.replaceAll(' selected=""', "")) {
      old.replaceChildren(...fresh.childNodes);
    }
    patchAttributes(old, fresh);
    // Setting it needlessly would end a Chinese input method's composition.
    if (old.value !== value) old.value = value;
  } else {
    patchAttributes(old, fresh);
    patch(old, fresh, isKept);
  }
}
