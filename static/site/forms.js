// Small helps for ordinary pages: tables of rows in forms, dialogs, and previews that load when opened.
import { fieldsOf, pastedBlock } from "./blocks.js";
import "./dates.js";
import "./login.js";

const MAX_ROWS = 200;

function addRow(table) {
  const row = table.tBodies[0].lastElementChild.cloneNode(true);
  for (const input of row.querySelectorAll("input")) input.value = "";
  for (const option of row.querySelectorAll("option.unlisted")) option.remove();
  return table.tBodies[0].appendChild(row);
}

/** A choice that is not on the list goes to the server, which refuses it. The old one must not stand in. */
function put(field, text) {
  if (!field.options) field.value = text;
  else if (text) {
    const listed = [...field.options].find((option) => [option.text, option.value].includes(text));
    (listed ?? field.appendChild(Object.assign(new Option(text), { className: "unlisted" }))).selected = true;
  }
}

document.addEventListener("click", ({ target }) => {
  const { addRow: name, removeRow, open } = target.closest("button")?.dataset ?? {};
  if (name) fieldsOf(addRow(document.querySelector(`[data-rows="${name}"]`)))[0].focus();
  if (removeRow !== undefined) {
    const row = target.closest("tr");
    if (row.parentElement.children.length === 1) addRow(row.closest("table"));
    row.remove();
  }
  if (open) document.getElementById(open).showModal();
});

document.addEventListener("paste", (event) => {
  const table = event.target.closest?.("[data-rows]");
  const { rows: block, titles } = (table && pastedBlock(event)) ?? {};
  if (!block) return;
  event.preventDefault();
  let row = event.target.closest("tr");
  const first = fieldsOf(row).indexOf(event.target);
  const notice = document.querySelector(`[data-left-out="${table.dataset.rows}"]`);
  const beyond = block.flatMap((cells) => cells.slice(fieldsOf(row).length - first)).filter(Boolean);
  const leftOut = block.length > MAX_ROWS ? [notice.dataset.tooMany] : [...titles, ...beyond];
  notice.hidden = !leftOut.length;
  notice.lastElementChild.textContent = leftOut.slice(0, 20).join(", ");
  if (block.length > MAX_ROWS) return;
  for (const [index, cells] of block.entries()) {
    if (index) row = row.nextElementSibling ?? addRow(table);
    fieldsOf(row).slice(first, first + cells.length).forEach((field, column) => put(field, cells[column]));
  }
});

// In a table, Enter goes on to the next cell; sending a half-typed table would be a surprise.
document.addEventListener("keydown", (event) => {
  const table = event.key === "Enter" && !event.isComposing && event.target.closest("[data-rows]");
  if (!table || event.target.matches("button")) return;
  event.preventDefault();
  const fields = fieldsOf(table);
  const at = fields.indexOf(event.target);
  (event.shiftKey ? fields[at - 1] : fields[at + 1] ?? fieldsOf(addRow(table))[0])?.focus();
});

document.addEventListener("toggle", ({ target }) => {
  const frame = target.querySelector("iframe[data-src]:not([src])");
  if (frame) frame.src = frame.dataset.src;
}, true);

// A double click sends a form once.
document.addEventListener("submit", (event) => {
  const form = event.target;
  if (form.method !== "post" || event.submitter?.formMethod === "dialog") return;
  // After a download the page stays, and its other button must work at once.
  const isAnother = "downloads" in form.dataset && form.sentBy !== event.submitter;
  if (!isAnother && Date.now() - (form.sentAt ?? 0) < 2000) event.preventDefault();
  else Object.assign(form, { sentAt: Date.now(), sentBy: event.submitter });
});

document.querySelector("form [aria-invalid='true']")?.focus();

document.addEventListener("change", ({ target }) => {
  if (!target.dataset.tickAll) return;
  const group = target.closest("fieldset") ?? target.form;
  for (const box of group.querySelectorAll(`[name="${target.dataset.tickAll}"]`)) box.checked = target.checked;
});
