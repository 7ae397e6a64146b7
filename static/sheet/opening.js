// Where a sheet stands when it opens: with its first reading in view, however much is asked before that.
import { fieldsOf } from "../site/blocks.js";

const MARGIN = 4;
const LEAST_HEIGHT = 180;

export function showFirstReading(form) {
  const cells = [...form.querySelectorAll("[data-grid]")].flatMap(fieldsOf);
  const first = cells.find((cell) => cell.matches("input:not([data-given])"));
  // A phone has no room for both, and a sheet that is under way opens at its next empty cell.
  if (!first || scrollY || innerWidth < 1000) return;
  const edge = (selector, side) => document.querySelector(selector)?.getBoundingClientRect()[side];
  const lacking = () => first.getBoundingClientRect().bottom + MARGIN - (edge(".bar", "top") ?? innerHeight);
  if (lacking() <= 0) return;
  // The site's header can go, but no notice.
  scrollBy(0, Math.min(lacking(), edge("main > :first-child", "top")));
  // What is still too much scrolls within its card. Not so in an amendment, where any of it may be what is wrong.
  if (document.getElementById("amendment")) return;
  const conditions = document.getElementById("conditions");
  const height = conditions.offsetHeight - lacking();
  if (lacking() > 1 && height >= LEAST_HEIGHT) Object.assign(conditions.style, { maxHeight: `${height}px`, overflowY: "scroll" });
}
