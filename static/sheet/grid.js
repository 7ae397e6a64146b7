// Working in the grids without a mouse: the order of the keys, and adding and removing points.
import { fieldsOf } from "../site/blocks.js";
import { rowKeys, word } from "./view.js";

export const isTyped = (field) => field.matches("input");
export const isMerged = (field) => field.closest("td").rowSpan > 1;

/** The cells to type in, line by line. One that is merged down a point's lines is in each of them. */
export function linesOf(grid) {
  return [...grid.tBodies].flatMap((point) => {
    const [first, ...others] = [...point.rows].map((row) => fieldsOf(row).filter(isTyped)).filter((line) => line.length);
    return [first, ...others.map((line) => [...first.filter(isMerged), ...line])];
  });
}

const isGiven = (field) => "given" in field.dataset && field.value && !field.matches("[aria-invalid]");
const isAside = (field) => "aside" in field.dataset && !field.matches("[aria-invalid]");

export function go(field) {
  field?.focus();
  field?.select?.();
}

export function goToFirstEmpty(form) {
  go(fieldsOf(form).find((field) => !field.value && !isAside(field)));
}

function nextOf(form, field, backwards) {
  const fields = fieldsOf(form);
  const at = fields.indexOf(field);
  const ahead = backwards ? fields.slice(0, at).reverse() : fields.slice(at + 1);
  return ahead.find((other) => !isGiven(other) && !isAside(other)) ?? (backwards ? field : document.getElementById("hand-in"));
}

export const goOn = (form, field) => go(nextOf(form, field));

export function onKey(form, event) {
  const { target, key } = event;
  const fields = fieldsOf(form);
  const at = fields.indexOf(target);
  if (at < 0 || event.isComposing || event.keyCode === 229 || event.ctrlKey || event.altKey || event.metaKey) return;
  const grid = target.closest("[data-grid]");
  let next;
  if (key === "Enter" && !target.matches("textarea")) {
    next = nextOf(form, target, event.shiftKey);
  } else if (key === "Tab" && grid && !event.shiftKey) {
    next = fields.slice(at + 1).find((field) => field.closest("[data-grid]") && !isGiven(field));
  } else if (grid && isTyped(target) && ["ArrowUp", "ArrowDown"].includes(key)) {
    const lines = linesOf(grid);
    const line = lines[key === "ArrowUp" ? "findIndex" : "findLastIndex"]((cells) => cells.includes(target));
    const beside = lines[line + (key === "ArrowUp" ? -1 : 1)];
    next = beside?.[lines[line].indexOf(target)] ?? beside?.at(-1);
  }
  if (!next) return;
  event.preventDefault();
  go(next);
}

export function addRows(draft, grid, count) {
  const entries = draft.entries;
  const last = Math.max(0, ...rowKeys(grid, entries).map((key) => Number(entries[key])));
  for (let added = 1; added <= count; added++) {
    // A random id, as another tab may be adding a row too.
    draft.set(`${grid.dataset.grid}.${Math.random().toString(36).slice(2, 10)}`, String(last + added));
  }
}

export async function onClick(view, { target, detail }) {
  const { form, draft } = view;
  const { addPoint, removePoint } = target.closest("button")?.dataset ?? {};
  if (addPoint) {
    const grid = form.querySelector(`[data-grid="${addPoint}"]`);
    if (grid.tBodies.length < form.dataset.maxRows) addRows(draft, grid, 1);
    view.show();
    go(fieldsOf([...grid.tBodies].at(-1))[0]);
  } else if (removePoint !== undefined) {
    // The next row slides under the pointer, and a double click would take it too.
    if (detail > 1) return;
    const row = target.closest("[data-row]");
    // Another tab may have put readings there.
    if (!draft.trouble) await draft.save();
    if (!row.isConnected) return;
    const hasReadings = fieldsOf(row).some((field) => field.value && !("given" in field.dataset));
    if (hasReadings && !confirm(word("removePoint"))) return;
    draft.set(row.dataset.row, "");
    view.show();
  }
}

