// The entry sheet. It calculates nothing: every figure and every note comes from the server.
import { csrfToken } from "../site/login.js";
import { Balance } from "./balance.js";
import { Draft } from "./draft.js";
import { goToFirstEmpty, onClick, onKey } from "./grid.js";
import { showFirstReading } from "./opening.js";
import { onPaste } from "./paste.js";
import { View, word } from "./view.js";

const form = document.getElementById("sheet");
const draft = new Draft(form.dataset, JSON.parse(document.getElementById("sheet-state").textContent), () => view.show());
const view = new View(form, draft);

function onInput({ target, isComposing }) {
  // A field is left alone while an input method composes in it, so it may fall behind the draft.
  target.composedOver ??= draft.text(target.name);
  if (isComposing) return;
  draft.set(target.name, target.value, target.composedOver);
  target.composedOver = null;
  view.remark = "";
  view.showStatus();
}

function onFold(part) {
  if (!part.parentElement.open) return draft.opened.delete(part.id);
  draft.opened.add(part.id);
  // Even if it is filled: an answer without it may be on its way.
  draft.save();
}

function send(closing) {
  if (form.isSent) return;
  form.isSent = true;
  // A login in another tab has replaced the token that the page came with.
  closing.elements.csrfmiddlewaretoken.value = csrfToken();
  closing.submit();
}

async function handIn(then) {
  // It speaks of the item before, and would read as if this one had gone through.
  for (const notice of document.querySelectorAll("main > .notice.success")) notice.remove();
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
  form.elements.then.value = then;
  send(form);
}

/** A cancelled run keeps its readings, so they are saved first. */
async function cancelRun(event) {
  if (event.submitter?.formMethod === "dialog") return;
  event.preventDefault();
  await draft.save();
  if (draft.trouble || draft.pending.size) event.target.closest("dialog").close();
  else send(event.target);
}

if (!("readOnly" in form.dataset)) {
  form.addEventListener("input", onInput);
  form.addEventListener("compositionend", onInput);
  form.addEventListener("focusout", () => setTimeout(() => view.showEntries()));
  form.addEventListener("keydown", (event) => onKey(form, event));
  form.addEventListener("click", (event) => onClick(view, event));
  form.addEventListener("paste", (event) => onPaste(view, event));
  form.addEventListener("submit", (event) => event.preventDefault());
  for (const button of form.querySelectorAll("[data-then]")) button.addEventListener("click", () => handIn(button.dataset.then));
  document.getElementById("cancelling").addEventListener("submit", cancelRun);
  for (const part of document.querySelectorAll("[data-folded]")) {
    part.parentElement.addEventListener("toggle", () => onFold(part));
    if (part.parentElement.open) onFold(part);
  }
  for (const name of ["online", "focus"]) addEventListener(name, () => draft.save());
  addEventListener("pageshow", ({ persisted }) => persisted && location.reload());
  addEventListener("pagehide", () => draft.saveOnLeaving());
  addEventListener("beforeunload", (event) => draft.pending.size && !draft.isKept && event.preventDefault());
  if (document.getElementById("balance")) new Balance(view, document.getElementById("balance"));
  draft.recover();
}
view.show();
goToFirstEmpty(form);
showFirstReading(form);
