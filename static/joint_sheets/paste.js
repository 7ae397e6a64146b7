// Pasting a block into a joint sheet, cell for cell as the table is shown. What does not fit is refused.
import { pastedBlock } from "../site/blocks.js";
import { go } from "../sheet/grid.js";
import { word } from "../sheet/view.js";
import { placesOf } from "./keys.js";
import { jointWord } from "./view.js";

const isBlank = (text) => /^[\s/—–-]*$/.test(text);

function placed(target, block) {
  const line = target.closest("[data-line]");
  const every = [...line.closest("table").querySelectorAll("[data-line]")];
  const lines = every.slice(every.indexOf(line));
  if (block.length > lines.length) return { refusal: word("tooManyRows", { count: block.length, room: lines.length }) };
  const left = placesOf(line).indexOf(target) - placesOf(line).length;
  const pairs = block.flatMap((cells, n) => cells.map((text, column) => [placesOf(lines[n]).slice(left)[column], text]));
  const isOpen = ([field]) => field && !field.disabled;
  // A reading that has no cell would otherwise be lost, or shift its neighbours to other items.
  const isLost = ([field, text]) => !isOpen([field]) && !isBlank(text) && text !== field?.value;
  return pairs.some(isLost) ? { refusal: jointWord("noCell") } : { pairs: pairs.filter(isOpen) };
}

export function onPaste(view, event) {
  const { rows: block, titles } = ("reading" in event.target.dataset && pastedBlock(event)) || {};
  if (!block) return;
  event.preventDefault();
  const { pairs = [], refusal } = placed(event.target, block);
  for (const [field, text] of pairs) view.draft.set(field.name, (field.value = text.slice(0, field.maxLength)));
  view.remark = refusal ?? (titles.length ? word("titles", { titles: titles.join(", ") }) : "");
  view.show();
  go(pairs.at(-1)?.[0]);
}
