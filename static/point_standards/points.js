// A standard for each point: the line under a row in which its own are shown and chosen.
// calibration/sheets/point_standards.py is the other end. The sheet fills and saves these fields as its own.
const form = document.getElementById("sheet");
const opener = document.getElementById("point-standards");
const parts = document.getElementById("point-standards-parts").content;
const copy = (selector) => parts.querySelector(selector).cloneNode(true);
let hasAsked = false;
let view;

function fillOptions(select, { usual, groups }) {
  const offered = JSON.stringify([usual, groups]);
  if (select.offered === offered) return;
  const { value } = select;
  const grouped = groups.map(({ label, options }) => {
    const group = Object.assign(document.createElement("optgroup"), { label });
    group.append(...options.map((option) => new Option(option.text, option.value)));
    return group;
  });
  select.replaceChildren(new Option(usual, ""), ...grouped);
  Object.assign(select, { offered, value });
}

function lineOf(row) {
  const known = row.querySelector(".own-standards td");
  if (known) return known;
  const line = copy("tr");
  line.cells[0].colSpan = [...row.closest("table").rows[0].cells].reduce((sum, cell) => sum + cell.colSpan, 0);
  row.insertBefore(line, row.querySelector("tr.notes"));
  return line.cells[0];
}

function showChooser(row, chooser, next) {
  let select = form.elements[chooser.key];
  if (!select) {
    const label = copy("label");
    label.firstElementChild.textContent = chooser.label;
    select = Object.assign(label.querySelector("select"), { name: chooser.key });
    select.setAttribute("aria-label", chooser.label);
    lineOf(row).insertBefore(label, next);
  }
  fillOptions(select, chooser);
  select.parentElement.querySelector(".badge").hidden = !chooser.is_proposed || view.draft.pending.has(chooser.key);
  return select.parentElement;
}

function showRow(row, choosers) {
  const isOpen = opener.getAttribute("aria-expanded") === "true";
  // A field must not vanish under the cursor, nor while what was chosen in it is unsaved.
  const isShown = ({ key, is_apart }) => isOpen || is_apart || view.draft.pending.has(key) || document.activeElement?.name === key;
  const shown = [];
  for (const chooser of choosers.filter(isShown).reverse()) shown.push(showChooser(row, chooser, shown.at(-1) ?? null));
  for (const label of row.querySelectorAll(".own-standards label")) if (!shown.includes(label)) label.remove();
  if (!shown.length) row.querySelector(".own-standards")?.remove();
}

form.addEventListener("sheet:rows", ({ detail }) => {
  view = detail;
  const { rows, is_due } = view.draft.state.standards;
  const isEditable = !("readOnly" in form.dataset);
  for (const row of form.querySelectorAll("[data-grid] > [data-row]")) showRow(row, rows[row.dataset.row] ?? []);
  opener.hidden = !isEditable || !Object.keys(rows).length;
  // The points that a sheet starts with have had no save yet.
  if (is_due && isEditable && !hasAsked) queueMicrotask(() => view.draft.save());
  hasAsked = true;
});

[...form.querySelectorAll("[data-add-point]")].at(-1)?.after(" ", opener);
opener.addEventListener("click", () => {
  const opens = opener.getAttribute("aria-expanded") !== "true";
  opener.setAttribute("aria-expanded", opens);
  view.show();
  if (opens) form.querySelector(".own-standards select")?.focus();
});
