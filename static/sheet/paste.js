// Pasting a block from a spreadsheet into a grid. What does not fit is refused, or named as left out.
import { fieldsOf, pastedBlock } from "../site/blocks.js";
import { addRows, go, isMerged, isTyped, linesOf } from "./grid.js";
import { word } from "./view.js";

const widthOf = (cells) => cells.findLastIndex(Boolean) + 1;
const cellsOf = (point) => fieldsOf(point).filter(isTyped);
const linePerPoint = (grid) => [...grid.tBodies].map(cellsOf);
const listOf = (field) => field.name.match(/^(.*)\.\d+$/)?.[1];

/** Each of these gives {pairs: a field and its text, extra: the columns left out}, or {refusal}. */
function byLines(view, grid, target, block, linesIn) {
  const before = linesIn(grid);
  const top = before.findIndex((cells) => cells.includes(target));
  const left = before[top].indexOf(target);
  const height = before.length / grid.tBodies.length;
  const room = ("fixed" in grid.dataset ? before.length : view.form.dataset.maxRows * height) - top;
  if (block.length > room) return { refusal: word("tooManyRows", { count: block.length, room }) };
  // A point's later lines leave its merged cell empty, or repeat it. Anything else is another point's line.
  const first = (line) => line - ((top + line) % height);
  if (isMerged(target) && block.some(([point], line) => point && point !== block[first(line)][0])) {
    return { refusal: word("unevenPoints", { count: height }) };
  }
  addRows(view.draft, grid, Math.ceil((top + block.length - before.length) / height));
  view.showRows();
  const lines = linesIn(grid);
  const pairs = block.flatMap((cells, line) => lines[top + line].slice(left, left + cells.length)
    .map((field, column) => [field, cells[column]])
    .filter(([field]) => !isMerged(field) || line === first(line)));
  return { pairs, extra: Math.max(...block.map(widthOf)) - (before[top].length - left) };
}

/** A row of readings runs on through the point's cells. A column stays within the list that it starts in. */
function inOrder(target, block) {
  const cells = cellsOf(target.closest("tbody"));
  const ahead = cells.slice(cells.indexOf(target)).filter((field) => block.length === 1 || listOf(field) === listOf(target));
  const texts = block.length === 1 ? block[0].slice(0, widthOf(block[0])) : block.map(([text]) => text);
  if (texts.length > ahead.length) return { refusal: word("tooManyReadings", { count: texts.length, room: ahead.length }) };
  return { pairs: texts.map((text, at) => [ahead[at], text]) };
}

/** A block that has the very lines of the page. Any other would put readings under the wrong numbers. */
function asShown(grid, target, block) {
  const every = linesOf(grid).map((cells) => cells.filter((field) => !isMerged(field)));
  const lines = every.slice(every.findIndex((cells) => cells.includes(target)));
  const fits = (cells, line) => (line < block.length - 1 ? widthOf(cells) === lines[line]?.length : widthOf(cells) <= lines[line]?.length);
  if (lines[0][0] !== target || !block.every(fits)) return { refusal: word("otherShape") };
  return { pairs: block.flatMap((cells, line) => cells.slice(0, widthOf(cells)).map((text, at) => [lines[line][at], text])) };
}

function placed(view, grid, target, block) {
  if (!("wrapped" in grid.dataset)) {
    // A list that stands in one line is often kept as a column.
    const isColumn = "fixed" in grid.dataset && grid.matches(".defined") && block.every((cells) => widthOf(cells) <= 1);
    return isColumn && listOf(target) ? inOrder(target, block) : byLines(view, grid, target, block, linesOf);
  }
  if (isMerged(target)) return byLines(view, grid, target, block, linePerPoint);
  const isSeries = block.length === 1 || block.every((cells) => widthOf(cells) <= 1);
  return isSeries ? inOrder(target, block) : asShown(grid, target, block);
}

export function onPaste(view, event) {
  const grid = isTyped(event.target) ? event.target.closest("[data-grid]") : null;
  const { rows: block, titles } = (grid && pastedBlock(event)) ?? {};
  if (!block) return;
  event.preventDefault();
  const { pairs, extra, refusal } = placed(view, grid, event.target, block);
  if (refusal) {
    view.remark = refusal;
    return view.showStatus();
  }
  for (const [field, text] of pairs) view.draft.set(field.name, (field.value = text.slice(0, field.maxLength)));
  const remarks = [
    titles.length && word("titles", { titles: titles.join(", ") }),
    extra > 0 && word("extraColumns", { count: extra }),
  ];
  view.remark = remarks.filter(Boolean).join(" ");
  view.show();
  go(pairs.at(-1)?.[0]);
}
