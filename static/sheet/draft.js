// Keeps what is typed until the server has it. calibration/views/sheet.py is the other end.
import { csrfToken } from "../site/login.js";

const PAUSE = 250;
const RETRY = 3000;
const TIMEOUT = 15000;

export class Draft {
  /** Key → {text, seen, line}. `seen` is each text that the server may hold there; `line` is a balance's. */
  pending = new Map();
  conflicts = [];
  /** Null, or why nothing is being saved: {kind: "offline" | "expired" | "refused", message, needsLogin}. */
  trouble = null;
  isKept = true;
  /** Whether an answer has brought in something that was entered elsewhere. */
  hasNews = false;
  /** The names of the folded parts that are open. An answer has only those. */
  opened = new Set();
  #leftovers = [];
  #flight = null;
  #timer;

  constructor(settings, state, onChange) {
    Object.assign(this, { settings, state, onChange });
    this.shelf = `meniscus ${settings.save} ${settings.started} ${settings.user} `;
    this.tab = Math.random().toString(36).slice(2);
  }

  text(key) {
    return this.pending.get(key)?.text ?? this.state.entries[key] ?? "";
  }

  get entries() {
    return { ...this.state.entries, ...Object.fromEntries([...this.pending].map(([key, { text }]) => [key, text])) };
  }

  /** `replaced` is the text that the typist saw there. */
  set(key, typed, replaced = this.text(key)) {
    const text = typed.replaceAll("\0", "").replace(/\p{Surrogate}/gu, "\ufffd");
    this.#hold(key, { text, seen: this.pending.get(key)?.seen ?? [replaced] });
    this.#later(PAUSE);
  }

  capture(key, weight, line) {
    this.set(key, weight);
    this.#hold(key, { ...this.pending.get(key), line });
  }

  isCaptured(key) {
    return this.pending.has(key) ? Boolean(this.pending.get(key).line) : this.state.captured.includes(key);
  }

  keepMine(key) {
    this.#settle(key, { ...this.pending.get(key), text: this.text(key), seen: [this.state.entries[key] ?? ""] });
  }

  takeTheirs(key) {
    this.#settle(key, null);
  }

  #settle(key, change) {
    this.#hold(key, change);
    this.conflicts = this.conflicts.filter((other) => other !== key);
    this.#takeLeftovers();
    this.save();
  }

  /** Take over what an earlier page of this run left unsaved. */
  recover() {
    try {
      this.#leftovers = Object.keys(localStorage).filter((name) => name.startsWith(this.shelf));
    } catch {
      this.isKept = false;
    }
    this.#takeLeftovers();
  }

  /** Where several pages left a text for one field, each waits until the one before it is settled. */
  #takeLeftovers() {
    this.#leftovers = this.#leftovers.filter((name) => {
      const key = name.split(" ").at(-1);
      if (this.pending.has(key)) return true;
      this.#hold(key, JSON.parse(localStorage.getItem(name)));
      localStorage.removeItem(name);
      this.#later(0);
      return false;
    });
  }

  /** Send what is pending, one request at a time, and take in what others have saved. */
  async save() {
    while (this.#flight) await this.#flight;
    clearTimeout(this.#timer);
    this.#flight = this.#exchange().finally(() => (this.#flight = null));
    await this.#flight;
    if (this.trouble) this.#later(RETRY);
    this.onChange();
  }

  /** A last try as the page closes. What does not arrive is still in the browser. */
  saveOnLeaving() {
    if (this.pending.size) this.#post({ keepalive: true }).catch(() => {});
  }

  #post(options) {
    const changes = Object.fromEntries(this.pending);
    const body = JSON.stringify({ user: Number(this.settings.user), changes });
    // The answer may be lost after the server has saved, so from now on it may hold these texts.
    for (const [key, held] of this.pending) this.#hold(key, { ...held, seen: [...new Set([...held.seen, held.text])] });
    const headers = { "Content-Type": "application/json", "X-CSRFToken": csrfToken() };
    // Trying again, or only asking for news, must not keep an idle login alive.
    if (this.trouble || !this.pending.size) headers["X-Automatic"] = "1";
    const query = [...this.opened].map((name) => `with=${name}`).join("&");
    return fetch(this.settings.save + (query && `?${query}`), { method: "POST", headers, body, ...options });
  }

  async #exchange() {
    const sent = new Map(this.pending);
    const response = await this.#post({ signal: AbortSignal.timeout(TIMEOUT) }).catch(() => null);
    const answer = await response?.json().catch(() => null);
    // A proxy may answer in the server's place, and with any status.
    if (!response?.ok || !answer?.conflicts) return this.#failed(response?.status, answer?.errors?.[0]);
    // The proposed next date follows the date of calibration, and a proposed standard its point.
    const isProposal = (key) => key.includes(".standards.") && (sent.size > 0 || this.state.standards?.is_due);
    const isOurs = (key) => sent.has(key) || isProposal(key) || (key === "next_due" && sent.has("calibrated_on"));
    const isNews = ([key, text]) => !isOurs(key) && text !== (this.state.entries[key] ?? "");
    this.hasNews ||= Object.entries(answer.entries).some(isNews);
    const conflicts = answer.conflicts.filter((key) => this.pending.has(key));
    Object.assign(this, { state: answer, conflicts, trouble: null });
    for (const [key, { text, line }] of sent) {
      const now = this.pending.get(key);
      if (now && !conflicts.includes(key)) this.#hold(key, now.text === text && now.line === line ? null : { ...now, seen: [text] });
    }
    this.#takeLeftovers();
  }

  #failed(status, { code, message } = {}) {
    const needsLogin = status === 401 || status === 403;
    const kind = message && status !== 401 ? "refused" : needsLogin ? "expired" : "offline";
    this.trouble = { kind, message, needsLogin };
    // Should the run come back as a draft, these are asked about rather than slipped in.
    if (code === "not_draft") for (const [key, held] of this.pending) this.#hold(key, { ...held, seen: [] });
  }

  #later(delay) {
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => this.save(), delay);
  }

  #hold(key, change) {
    const name = `${this.shelf}${this.tab} ${key}`;
    if (change) this.pending.set(key, change);
    else this.pending.delete(key);
    try {
      if (change) localStorage.setItem(name, JSON.stringify(change));
      else localStorage.removeItem(name);
    } catch {
      this.isKept = false;
    }
  }
}
