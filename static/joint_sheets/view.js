// A joint sheet's draft and view: a single sheet's, with a column for each item.
import { fieldsOf } from "../site/blocks.js";
import { Draft } from "../sheet/draft.js";
import { View } from "../sheet/view.js";

const ALL = "all.";
const words = document.getElementById("joint-words").content;
export const jointWord = (name) => words.querySelector(`[data-word="${name}"]`).textContent;

/** A field under `all.` is not stored. It stands for that field of every draft. */
export class JointDraft extends Draft {
  get prefixes() {
    return this.settings.drafts.split(" ").filter(Boolean);
  }

  /** What the server adds to a save from this page, such as a point's standard, is no news from elsewhere. */
  async save() {
    const { hasNews, state } = this;
    await super.save();
    if (!hasNews && this.state.saved_from === state.version) this.hasNews = false;
  }

  #each(key) {
    return this.prefixes.map((prefix) => prefix + key.slice(ALL.length)).filter((name) => document.getElementsByName(name).length);
  }

  text(key) {
    if (!key.startsWith(ALL)) return super.text(key);
    const texts = new Set(this.#each(key).map((name) => super.text(name)));
    return texts.size === 1 ? [...texts][0] : "";
  }

  set(key, typed, replaced) {
    if (!key.startsWith(ALL)) return super.set(key, typed, replaced);
    for (const name of this.#each(key)) super.set(name, typed);
  }
}

export class JointView extends View {
  newRow(grid, key) {
    const row = super.newRow(grid, key);
    for (const field of row.querySelectorAll("[data-cell]")) field.name = `${field.closest("td").dataset.of}${key}.${field.dataset.cell}`;
    return row;
  }

  showRows() {
    super.showRows();
    const isReadOnly = "readOnly" in this.form.dataset;
    for (const cell of this.form.querySelectorAll("[data-of]")) {
      const has = Boolean(this.draft.text(cell.dataset.of + cell.closest("[data-row]").dataset.row));
      cell.classList.toggle("is-absent", !has);
      for (const field of fieldsOf(cell)) field.disabled = !has || "closed" in field.dataset;
      const toggle = cell.querySelector("[data-has]");
      if (!toggle) continue;
      toggle.textContent = has ? toggle.dataset.take : toggle.dataset.give;
      toggle.setAttribute("aria-label", `${toggle.textContent} ${toggle.dataset.serial}`);
    }
    if (isReadOnly) for (const field of [...fieldsOf(this.form), ...this.form.querySelectorAll("[data-remove-point]")]) field.disabled = true;
    this.showStandards();
  }

  /** A point that has no standard of its own shows the sheet's. */
  showStandards() {
    for (const choice of this.form.querySelectorAll("[data-role]")) {
      const usual = [...choice.options].find(({ value }) => value && value === this.draft.text(choice.dataset.role));
      const text = `↑ ${usual?.text ?? choice.getAttribute("aria-label")}`;
      if (choice.options[0].text !== text) choice.options[0].text = text;
      choice.classList.toggle("is-own", Boolean(this.draft.text(choice.name)));
      choice.title = this.draft.state.proposed.includes(choice.name) ? jointWord("proposed") : "";
    }
  }

  isGone(key) {
    return key.startsWith("run.") && !this.draft.state.drafts.some((prefix) => key.startsWith(prefix));
  }

  get notes() {
    const merged = new Map();
    return super.notes.map((note) => {
      if (note.kind === "conflicting" && this.isGone(note.key)) return { ...note, message: `${jointWord("gone")} “${this.draft.text(note.key)}”` };
      const field = this.form.elements[note.key];
      if (field?.closest(".own") && note.of) {
        // Each item's field is marked, and the sentence stands once under them all.
        const same = `${note.key.split(".").slice(2)} ${note.message}`;
        const isRepeated = merged.has(same) || note.is_plain;
        merged.set(same, true);
        return { ...note, isRepeated };
      }
      // An error in a cell has the cell's label, which names its item.
      const isLabelled = note.key.startsWith("run.") && field && ["error", "missing"].includes(note.kind);
      return note.of?.length && !isLabelled ? { ...note, message: `${note.of.join(", ")} · ${note.message}` } : note;
    });
  }

  noteLine(note, label) {
    const line = super.noteLine(note, label);
    line.hidden = Boolean(note.isRepeated && !note.is_plain) || (note.is_plain && Boolean(this.form.elements[note.key]?.closest(".own")));
    if (note.kind === "conflicting" && this.isGone(note.key)) {
      const [keep, discard] = line.querySelectorAll("button");
      keep.remove();
      discard.textContent = jointWord("discard");
    }
    return line;
  }

  showStatus() {
    const { remark } = this;
    // It stays for as long as a certificate has the old value.
    this.remark = [this.draft.state.warning, remark].filter(Boolean).join(" ");
    super.showStatus();
    this.remark = remark;
  }
}
