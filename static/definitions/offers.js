// Under a formula, the names and functions that it may use. A click puts one in, over the word that was begun.

const bar = document.getElementById("offers");
const names = bar.querySelector("[data-names]");
let field = null;

const begun = () => field.value.slice(0, field.selectionStart).match(/\p{L}[\p{L}\p{N}_.]*$/u)?.[0] ?? "";
const completes = (text) => begun() && text.toLowerCase().startsWith(begun().toLowerCase());

function markMatches() {
  for (const button of bar.querySelectorAll("button")) button.classList.toggle("match", !!completes(button.dataset.insert));
}

export function showOffers() {
  field = document.activeElement?.matches("[data-offers]") ? document.activeElement : null;
  bar.hidden = !field;
  if (!field) return;
  if (names.shown !== field.dataset.offers) {
    names.shown = field.dataset.offers;
    names.replaceChildren(...JSON.parse(names.shown).map(([text, meaning]) => {
      const button = Object.assign(document.createElement("button"), { type: "button", tabIndex: -1 });
      button.dataset.insert = text;
      button.append(text, Object.assign(document.createElement("span"), { textContent: meaning }));
      return button;
    }));
  }
  markMatches();
}

// The formula keeps the focus, and with it the caret.
bar.addEventListener("mousedown", (event) => event.preventDefault());
bar.addEventListener("click", ({ target }) => {
  const text = target.closest("button")?.dataset.insert;
  if (!text || !field) return;
  const [start, end] = [field.selectionStart, field.selectionEnd];
  const takesArguments = /(\(|, )\)$/.test(text) && text !== "pi()";
  const inside = takesArguments ? field.value.slice(start, end) : "";
  const from = start === end && completes(text) ? start - begun().length : start;
  field.setRangeText(takesArguments ? `${text.slice(0, -1)}${inside})` : text, from, end, "end");
  if (takesArguments && !inside) field.setSelectionRange(field.selectionEnd - 1, field.selectionEnd - 1);
  field.dispatchEvent(new Event("input", { bubbles: true }));
});
for (const type of ["focusin", "input", "keyup", "click"]) document.addEventListener(type, showOffers);

// A click on a fault's mark selects that place in the formula.
document.addEventListener("click", ({ target }) => {
  const mark = target.closest(".marked")?.querySelector("mark");
  if (!mark) return;
  const input = mark.closest(".control").querySelector("input");
  const start = input.value.length - input.value.trimStart().length + (mark.previousSibling?.length ?? 0);
  input.focus();
  input.setSelectionRange(start, start + mark.textContent.length);
});
