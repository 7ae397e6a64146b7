// Shows a draft: its rows, its entries, the server's figures and notes, and whether all is saved.
import { fieldsOf } from "../site/blocks.js";

const FINDINGS = ["departure", "slip", "advice"];
// Each of a definition's tables may add a level.
const DEEPEST_LIST = 21;
const words = document.getElementById("sheet-words").content;
const wording = (name) => words.querySelector(`[data-word="${name}"]`);

export const word = (name, values = {}) => wording(name).textContent.replace(/\{(\w+)\}/g, (_, key) => values[key]);

function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

const button = (text, onclick) => element("button", { type: "button", className: "small", onclick }, text);

/** Replace children only where they differ, so that a button is not swapped in mid-click. */
function fill(parent, children) {
  const html = children.map((child) => child.outerHTML).join("");
  if (parent.shown !== html) parent.replaceChildren(...children);
  parent.shown = html;
}

/** A figure that is a list: its values, or a line for each of its inner lists. */
function listUnder(figures, key, depth = 0) {
  const parts = [];
  while (depth < DEEPEST_LIST) {
    const at = `${key}.${parts.length}`;
    const inner = at in figures ? [figures[at]] : listUnder(figures, at, depth + 1);
    if (!inner.length) break;
    parts.push(element(at in figures ? "span" : "div", {}, ...inner));
  }
  return parts;
}

export function rowKeys(grid, entries) {
  const isRow = (key) => entries[key] && key.slice(0, key.lastIndexOf(".")) === (grid.dataset.grid ?? grid.dataset.follows);
  return Object.keys(entries).filter(isRow).sort((a, b) => entries[a] - entries[b] || (a < b ? -1 : 1));
}

export class View {
  showsMissing = false;
  remark = "";

  constructor(form, draft) {
    Object.assign(this, { form, draft });
    // What is said of a whole grid, or of several of its rows, stands beneath it.
    for (const grid of form.querySelectorAll("[data-grid]")) {
      const place = element("div", { className: "under-grid" });
      Object.assign(place.dataset, { notes: "", under: grid.dataset.grid });
      (grid.closest(".scroll") ?? grid).after(place);
    }
  }

  show() {
    // Other options, or a change to the instrument, call for other cells.
    if (this.draft.state.shape !== this.form.dataset.shape && !this.draft.pending.size) return location.reload();
    this.showRows();
    this.form.dispatchEvent(new CustomEvent("sheet:rows", { detail: this }));
    this.showColumns();
    this.showEntries();
    this.showFigures();
    this.showNotes();
    this.showStatus();
  }

  showRows() {
    // A table that follows a grid has the same rows, for the figures that do not fit beside the readings.
    for (const grid of this.form.querySelectorAll("[data-grid], [data-follows]")) {
      const keys = rowKeys(grid, this.draft.entries);
      for (const row of [...grid.tBodies]) if (!keys.includes(row.dataset.row)) row.remove();
      keys.forEach((key, index) => {
        if (grid.tBodies[index]?.dataset.row === key) return;
        const row = [...grid.tBodies].find((other) => other.dataset.row === key) ?? this.newRow(grid, key);
        grid.insertBefore(row, grid.tBodies[index] ?? null);
      });
    }
  }

  /** The verdict has a column once one is asked for. Lines that run across a grid follow. */
  showColumns() {
    const isJudged = this.form.classList.toggle("is-judged", Boolean(this.draft.state.is_judged));
    for (const grid of this.form.querySelectorAll("[data-grid], [data-follows]")) {
      const heads = [...grid.rows[0].cells].filter((cell) => isJudged || !cell.matches(".judged"));
      const width = heads.reduce((sum, cell) => sum + cell.colSpan, 0);
      for (const cell of grid.querySelectorAll(":is(.notes, .own-standards) td, [data-across]")) cell.colSpan = width;
    }
  }

  newRow(grid, key) {
    const template = document.createElement("template");
    template.innerHTML = grid.querySelector("template").innerHTML.replaceAll('"ROW.', `"${key}.`);
    const row = template.content.firstElementChild;
    row.dataset.row = key;
    return row;
  }

  showEntries() {
    for (const field of fieldsOf(this.form)) {
      const typed = this.draft.text(field.name);
      field.parentElement.classList.toggle("captured", this.draft.isCaptured(field.name));
      if (typeof field.composedOver === "string" || (field === document.activeElement && field.value === typed)) continue;
      // Once the cursor has left, a reading is shown as it was understood.
      const shown = this.draft.pending.has(field.name) ? typed : this.draft.state.values[field.name] ?? typed;
      if (field.value === shown) continue;
      field.value = shown;
      if (field === document.activeElement) field.select?.();
    }
  }

  showFigures() {
    const { figures, values } = this.draft.state;
    // A figure worked out from earlier readings must not stand beside newer ones.
    const isStale = Boolean((this.draft.trouble && this.draft.pending.size) || this.draft.conflicts.length);
    for (const output of this.form.querySelectorAll("[data-figure]")) {
      const key = output.dataset.figure;
      const text = isStale && key.startsWith("readings.") ? "" : figures[key] ?? "";
      // In two halves, a column of figures lines up on the decimal point.
      const halves = output.matches(".point") && text ? text.match(/^([^.]*)(.*)$/).slice(1) : null;
      output.replaceChildren(...(halves?.map((half) => element("span", {}, half)) ?? [text]));
    }
    for (const output of this.form.querySelectorAll("[data-figures]")) {
      fill(output, isStale ? [] : listUnder(figures, output.dataset.figures));
    }
    for (const output of this.form.querySelectorAll("[data-corrected]")) {
      const corrected = figures[output.dataset.corrected];
      const differs = corrected && !isStale && corrected !== values[output.previousElementSibling.name];
      output.textContent = differs ? `${output.dataset.label} ${corrected}` : "";
    }
    for (const part of this.form.querySelectorAll("[data-live]")) {
      const html = isStale ? "" : this.draft.state.live[part.dataset.live] ?? "";
      if (part.shown !== html) part.innerHTML = part.shown = html;
    }
    for (const part of document.querySelectorAll("[data-folded]")) {
      const html = this.draft.state[part.id] ?? "";
      if (part.shown !== html) part.innerHTML = part.shown = html;
    }
  }

  get notes() {
    const conflicts = this.draft.conflicts.map((key) => {
      const theirs = this.draft.state.entries[key] ?? "";
      const option = [...(this.form.elements[key]?.options ?? [])].find(({ value }) => value === theirs);
      return { kind: "conflicting", key, message: word("conflict", { theirs: option?.text ?? theirs }) };
    });
    return [...conflicts, ...this.draft.state.notes.filter(({ key }) => !this.draft.conflicts.includes(key))];
  }

  showNotes() {
    const places = new Map([...this.form.querySelectorAll("[data-notes], #other-notes")].map((place) => [place, []]));
    for (const field of fieldsOf(this.form)) {
      for (const name of ["aria-invalid", "aria-describedby"]) field.removeAttribute(name);
      field.classList.remove("flagged");
    }
    this.notes.forEach((note, index) => {
      if (note.is_plain && !this.showsMissing) return;
      const field = this.form.elements[note.key];
      const scope = field?.closest("[data-scope]") ?? this.form.querySelector(`[data-row="${note.key}"]`);
      const isFinding = FINDINGS.includes(note.kind);
      // In a grid, the red of an empty cell says all that there is to say.
      if (note.is_plain && field?.closest("[data-grid]")) return field.setAttribute("aria-invalid", "true");
      const isNamed = !isFinding && note.kind !== "waiting" && (!field || field.closest("[data-grid]"));
      const label = isNamed ? field?.getAttribute("aria-label") ?? note.label : "";
      const line = this.noteLine(note, label);
      line.id = `note-${index}`;
      const place = scope?.querySelector("[data-notes]") ?? this.form.querySelector(`[data-under="${note.key}"]`);
      places.get(place ?? document.getElementById("other-notes")).push(line);
      field?.setAttribute("aria-describedby", line.id);
      if (isFinding) field?.classList.add("flagged");
      else field?.setAttribute("aria-invalid", "true");
    });
    for (const part of this.form.querySelectorAll(".when-needed")) {
      part.classList.toggle("is-needed", fieldsOf(part).some((field) => field.value || field.matches("[aria-invalid]")));
    }
    for (const [place, lines] of places) {
      fill(place, lines);
      place.closest("tr.notes")?.classList.toggle("is-empty", !lines.length);
    }
  }

  noteLine({ kind, key, message, readings = [] }, label) {
    const choice = (text, settle) => button(text, () => {
      settle();
      this.show();
      this.form.elements[key]?.focus();
    });
    const choices = readings.map((reading) => choice(reading, () => this.draft.set(key, reading)));
    if (kind === "conflicting") {
      choices.push(choice(word("keepMine"), () => this.draft.keepMine(key)));
      choices.push(choice(word("takeTheirs"), () => this.draft.takeTheirs(key)));
    }
    const text = label ? ` ${label} — ${message}` : ` ${message}`;
    return element("p", { className: `note ${kind}` }, element("b", {}, word(kind)), text, ...choices);
  }

  showStatus() {
    const saving = document.getElementById("saving");
    if (!saving) return;
    const { pending, trouble, conflicts } = this.draft;
    saving.dataset.state = !pending.size ? "saved" : trouble || conflicts.length ? "unsaved" : "saving";
    saving.textContent = word(saving.dataset.state);

    const count = (...kinds) => this.notes.filter(({ kind }) => kinds.includes(kind)).length;
    const counts = { toFill: count("missing"), toCorrect: count("error", "conflicting"), findings: count(...FINDINGS) };
    // An error may be out of sight, as when a weighing is beyond the balance chosen above.
    const part = (name, text) => name === "toCorrect" ? button(text, () => this.goToInvalid()) : element("span", {}, text);
    const parts = Object.entries(counts).filter(([, count]) => count).map(([name, count]) => part(name, word(name, { count })));
    if (!counts.toFill && !counts.toCorrect && !trouble) parts.unshift(part("ready", word("ready")));
    fill(document.getElementById("summary"), parts.flatMap((each) => [element("span", {}, " · "), each]).slice(1));

    const remark = this.remark && element("p", { className: "notice warning" }, this.remark);
    fill(document.getElementById("trouble"), [trouble && this.troubleLine(trouble), remark].filter(Boolean));
  }

  goToInvalid() {
    const invalid = this.form.querySelector("[aria-invalid]");
    (invalid ?? this.form.querySelector(".note.error"))?.scrollIntoView({ block: "center" });
    invalid?.focus();
    invalid?.select?.();
  }

  troubleLine({ kind, message, needsLogin }) {
    const { isKept } = this.draft;
    const line = element("p", { className: "notice error" }, kind === "refused" ? message : word(isKept ? kind : "stayHere"));
    if (kind === "refused" && this.draft.pending.size) {
      const texts = [...this.draft.pending.values()].map(({ text }) => `“${text.slice(0, 40)}”`);
      line.append(` ${word("notKept")} ${texts.slice(0, 20).join(", ")}`);
    }
    const login = { href: wording("logIn").dataset.address, target: isKept ? "_self" : "_blank" };
    if (needsLogin) line.append(element("a", login, word("logIn")));
    return line;
  }
}
