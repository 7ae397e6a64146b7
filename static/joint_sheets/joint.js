// The joint sheet. It saves as a single sheet does, and calculates nothing.
import { csrfToken } from "../site/login.js";
import { addRows, go } from "../sheet/grid.js";
import { rowKeys, word } from "../sheet/view.js";
import { goToFirstEmpty, onKey, readingsOf } from "./keys.js";
import { onPaste } from "./paste.js";
import { JointDraft, JointView, jointWord } from "./view.js";

const form = document.getElementById("sheet");
const draft = new JointDraft(form.dataset, JSON.parse(document.getElementById("sheet-state").textContent), () => view.show());
const view = new JointView(form, draft);
const hasText = (fields) => fields.some((field) => field.value);

function onInput({ target, isComposing }) {
  // A field is left alone while an input method composes in it, so it may fall behind the draft.
  target.composedOver ??= draft.text(target.name);
  if (isComposing) return;
  draft.set(target.name, target.value, target.composedOver);
  target.composedOver = null;
  view.remark = "";
  view.showStatus();
}

function addPoint(path) {
  const grid = form.querySelector(`[data-grid="${path}"]`);
  if (grid.tBodies.length < form.dataset.maxRows) {
    addRows(draft, grid, 1);
    for (const prefix of draft.prefixes) draft.set(prefix + rowKeys(grid, draft.entries).at(-1), "1");
  }
  view.show();
  go([...grid.tBodies].at(-1).querySelector("input"));
}

async function onClick({ target, detail }) {
  const button = target.closest("button");
  // The next point slides under the pointer, and a double click would take it too.
  if (!button || detail > 1) return;
  if (button.dataset.addPoint) return addPoint(button.dataset.addPoint);
  if (!("has" in button.dataset || "removePoint" in button.dataset)) return;
  const point = button.closest("[data-row]");
  const prefix = button.closest("td").dataset.of ?? "";
  const key = prefix + point.dataset.row;
  const had = Boolean(draft.text(key));
  // Another tab may have put readings there.
  if (had && !draft.trouble) await draft.save();
  const readings = readingsOf(point).filter(({ name }) => name.startsWith(prefix));
  if (had && hasText(readings) && !confirm(prefix ? jointWord("leaveOut") : word("removePoint"))) return;
  draft.set(key, had ? "" : "1");
  view.show();
}

function send(closing, button) {
  if (form.isSent) return;
  form.isSent = true;
  // A login in another tab has replaced the token that the page came with.
  closing.elements.csrfmiddlewaretoken.value = csrfToken();
  if (button) closing.append(Object.assign(document.createElement("input"), { type: "hidden", name: button.name, value: button.value }));
  closing.submit();
}

async function handIn() {
  await draft.save();
  view.showsMissing = true;
  view.show();
  if (draft.trouble || draft.pending.size || view.notes.some(({ kind }) => ["error", "missing"].includes(kind))) {
    return view.goToInvalid();
  }
  // Nobody hands in readings that they have not seen.
  if (draft.hasNews) {
    draft.hasNews = false;
    view.remark = word("changedElsewhere");
    return view.showStatus();
  }
  form.elements.version.value = draft.state.version;
  send(form);
}

/** An item that drops out takes its readings along, so they are saved first. */
async function afterSaving(event, dialog, then) {
  event.preventDefault();
  await draft.save();
  if (draft.trouble || draft.pending.size) dialog.close();
  else then();
}

if (!("readOnly" in form.dataset)) {
  form.addEventListener("input", onInput);
  form.addEventListener("compositionend", onInput);
  form.addEventListener("focusout", () => setTimeout(() => view.showEntries()));
  form.addEventListener("keydown", (event) => onKey(form, event));
  form.addEventListener("click", onClick);
  form.addEventListener("paste", (event) => onPaste(view, event));
  form.addEventListener("submit", (event) => event.preventDefault());
  document.getElementById("hand-in")?.addEventListener("click", handIn);
  for (const actions of document.querySelectorAll("[data-after-saving]")) {
    const dialog = actions.closest("dialog");
    actions.addEventListener("submit", (event) => event.submitter.formMethod === "dialog" || afterSaving(event, dialog, () => send(actions, event.submitter)));
    for (const link of actions.querySelectorAll("a.button")) link.addEventListener("click", (event) => afterSaving(event, dialog, () => location.assign(link.href)));
  }
  for (const name of ["online", "focus"]) addEventListener(name, () => draft.save());
  addEventListener("pageshow", ({ persisted }) => persisted && location.reload());
  addEventListener("pagehide", () => draft.saveOnLeaving());
  addEventListener("beforeunload", (event) => draft.pending.size && !draft.isKept && event.preventDefault());
  draft.recover();
  // A save gives their places to the points that were added on an item's own sheet.
  if (draft.state.has_unplaced) draft.save();
}
view.show();
goToFirstEmpty(form);
