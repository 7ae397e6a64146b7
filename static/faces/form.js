// The face's form: its list of statements, its errors as they arise, and the preview following the field in hand.
import { lookAt, refresh } from "./preview.js";

const form = document.querySelector("form.face");
const statements = form.querySelector("ol.statements");
const { kind, source, record, new_mark: newMark, second_mark: mark, remove_mark: removeMark } = form.elements;

function addStatement() {
  const row = statements.lastElementChild.cloneNode(true);
  for (const field of row.querySelectorAll("select, textarea")) field.value = "";
  return statements.appendChild(row);
}

form.addEventListener("click", ({ target }) => {
  const [step, row] = [target.dataset.statement, target.closest("li")];
  if (step === "add") addStatement().querySelector("textarea").focus();
  if (step === "up") row.after(row.previousElementSibling);
  if (step === "remove") {
    if (statements.children.length === 1) addStatement();
    row.remove();
  }
  if (step || "removeRow" in target.dataset) refresh();
});

/** The document that prints what is being typed: its kind, its procedure, and whether it is the record. */
function documentFor(field) {
  const row = field.closest("li, tr");
  const chosen = (column) => row?.querySelector(`[name$=".${column}"]`)?.value;
  const work = field.closest("[data-service]")?.dataset.service ?? chosen("documents") ?? chosen("service");
  const isEither = work === "any_verification" || (work === "verification" && !chosen("documents"));
  return {
    kind: isEither ? (kind.value === "notice" ? "notice" : "verification") : work || kind.value,
    source: chosen("procedure") || source.value,
    isRecord: Boolean(field.closest("[data-of-record]")),
  };
}

function follow({ target }) {
  const part = target.closest("[data-shows]");
  if (!part || target.matches("button, summary")) return;
  const due = documentFor(target);
  // A run that was chosen stays.
  const isRun = source.value.startsWith("run:");
  const isOther = record.checked !== due.isRecord || (!isRun && (kind.value !== due.kind || source.value !== due.source));
  record.checked = due.isRecord;
  if (!isRun) [kind.value, source.value] = [due.kind, due.source];
  lookAt(part.dataset.shows, isOther);
  if (isOther) refresh();
}
form.addEventListener("focusin", follow);
form.addEventListener("change", (event) => event.target.matches("select") && follow(event));

function showErrors(errors) {
  for (const field of form.querySelectorAll("[data-field]:not([data-field=reason])")) {
    // A refused picture is sent only once, so its error stays until another is chosen.
    if (field.contains(newMark) && !errors.new_mark) continue;
    field.querySelector(".errorlist")?.remove();
    const messages = errors[field.dataset.field] ?? [];
    if (!messages.length) field.querySelector("[aria-invalid]")?.removeAttribute("aria-invalid");
    else {
      const list = field.appendChild(Object.assign(document.createElement("ul"), { className: "errorlist" }));
      list.append(...messages.map((textContent) => Object.assign(document.createElement("li"), { textContent })));
      // A change of language can put an error into a part that is closed.
      field.closest("details")?.setAttribute("open", "");
    }
  }
}

newMark.addEventListener("change", () => newMark.closest(".field").querySelector(".errorlist")?.remove());

// The server keeps a new picture as soon as it is previewed, so it need not be sent with each keystroke.
form.addEventListener("previewed", ({ detail: { errors, second_mark: kept, pictures, sent } }) => {
  showErrors(errors);
  if (!newMark.files.length || sent.get("new_mark") !== newMark.files[0]) return;
  newMark.value = "";
  if (errors.new_mark) return;
  [mark.value, removeMark.checked] = [kept, false];
  form.querySelector("[data-with-mark] img").src = pictures["second-mark"];
  form.querySelector("[data-with-mark]").hidden = false;
});

// A part that has an error, or words of the laboratory's own, starts open.
for (const part of form.querySelectorAll("details")) {
  part.open = Boolean(part.querySelector(".errorlist")) || [...part.querySelectorAll("textarea")].some(({ value }) => value);
}
form.querySelector(".errorlist")?.closest(".field").querySelector("input, select, textarea").focus();
