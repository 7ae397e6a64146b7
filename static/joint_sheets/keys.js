// The keys on a joint sheet. Enter follows the order of reading, and the arrows the table as it is shown.
import { fieldsOf } from "../site/blocks.js";
import { go } from "../sheet/grid.js";

const isWrong = (field) => field.matches("[aria-invalid]");
const isPassedOver = (field) => !isWrong(field) && ("aside" in field.dataset || ("given" in field.dataset && Boolean(field.value)));
export const readingsOf = (part) => [...part.querySelectorAll("[data-reading]")];

/** On a line that is read back, the items come last to first, and then what is shared. */
function inReadingOrder(form) {
  const fields = fieldsOf(form);
  for (const line of form.querySelectorAll("[data-back]")) {
    const [shared, own] = [false, true].map((isOwn) => readingsOf(line).filter((field) => "cell" in field.dataset === isOwn));
    const at = fields.indexOf(shared[0] ?? own[0]);
    fields.splice(at, shared.length + own.length, ...own.reverse(), ...shared);
  }
  return fields.filter((field) => !field.disabled && field.offsetParent);
}

export function goToFirstEmpty(form) {
  go(inReadingOrder(form).find((field) => !field.value && !isPassedOver(field)) ?? document.getElementById("hand-in"));
}

/** A line's cells to type in, by column. An item that lacks the cell has null. */
export function placesOf(line) {
  const own = [...line.querySelectorAll("[data-of]")].map((cell) => readingsOf(cell)[0] ?? null);
  const shared = readingsOf(line.querySelector(".shared"));
  return [...(shared.length ? shared : [null]), ...own];
}

function beside(field, step) {
  const line = field.closest("[data-line]");
  const lines = [...line.closest("table").querySelectorAll("[data-line]")];
  const fromEnd = placesOf(line).indexOf(field) - placesOf(line).length;
  const ahead = step > 0 ? lines.slice(lines.indexOf(line) + 1) : lines.slice(0, lines.indexOf(line)).reverse();
  return ahead.map((other) => placesOf(other).at(fromEnd)).find((other) => other && !other.disabled);
}

export function onKey(form, event) {
  const { target, key } = event;
  if (event.isComposing || event.keyCode === 229 || event.ctrlKey || event.altKey || event.metaKey) return;
  const fields = inReadingOrder(form);
  const at = fields.indexOf(target);
  let next;
  if (at >= 0 && key === "Enter" && !target.matches("textarea")) {
    const ahead = event.shiftKey ? fields.slice(0, at).reverse() : fields.slice(at + 1);
    next = ahead.find((field) => !isPassedOver(field)) ?? (!event.shiftKey && document.getElementById("hand-in"));
    next ||= target;
  } else if ("reading" in target.dataset && ["ArrowUp", "ArrowDown"].includes(key)) {
    next = beside(target, key === "ArrowUp" ? -1 : 1);
  }
  if (!next) return;
  event.preventDefault();
  go(next);
}
