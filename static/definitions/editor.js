// The editor sends all its fields, and shows the page that the server makes of them. It calculates nothing.
import { csrfToken } from "../site/login.js";
import { showOffers } from "./offers.js";
import { patch } from "./patch.js";

const SHOW_AFTER = 250;
// Each save is an entry in the audit trail, so typing is stored less often than it is shown.
const STORE_AFTER = 4000;
const TIMEOUT = 30000;

const form = document.getElementById("editor");
const state = document.getElementById("save-state");
const trouble = document.getElementById("trouble");
const login = document.getElementById("not-sent").dataset;
const openedWith = csrfToken();
let version = Number(form.dataset.version);
let [changes, stored] = [0, 0];
let [showTimer, storeTimer] = [0, 0];
let queue = Promise.resolve();
let isShowWaiting = false;
let removed = null;

const fields = () => Object.fromEntries(new FormData(form));
let shown = fields();
let beforeChoice = null;

function tell() {
  const now = !trouble.hidden ? "refused" : changes > stored ? "unsaved" : "saved";
  if (state.dataset.state !== now) state.textContent = state.dataset[now];
  state.dataset.state = now;
}

function report(text) {
  trouble.hidden = !text;
  trouble.firstElementChild.textContent = text ?? "";
}

async function post(body) {
  // Under someone else's login, the work would be recorded in their name.
  if (csrfToken() !== openedWith && String((await (await fetch(login.state)).json()).user) !== login.user) {
    throw new Error("another login");
  }
  const answer = await fetch(form.dataset.save, {
    method: "POST",
    headers: { "Content-Type": "application/json", "X-CSRFToken": csrfToken() || form.dataset.token },
    body: JSON.stringify({ version, ...body }),
    redirect: "error",
    signal: AbortSignal.timeout(TIMEOUT),
  });
  if (!answer.ok) throw new Error(answer.status);
  return answer;
}

function reveal(element) {
  for (let fold = element.closest("details"); fold; fold = fold.parentElement.closest("details")) fold.open = true;
}

function focusAfter(action, path) {
  const part = document.getElementById(path) ?? document.getElementById(`add-${path}`);
  if (!part) return;
  if (action.startsWith("add:")) reveal(part);
  const button = `[data-action="${CSS.escape(`${action.startsWith("remove:") ? "add" : action.split(":")[0]}:${path}`)}"]`;
  (action.startsWith("add:") ? part.querySelector("input:not([type=hidden]), select") : form.querySelector(button))?.focus();
}

/** Parts are known by their places, so after a move or a removal each fold must follow its part. */
function moveFolds(action, to) {
  const [verb, from] = action.split(":");
  const [, list, place] = from.match(/^(.*)\.(\d+)$/) ?? [];
  const fold = (n) => document.getElementById(`${list}.${n}`);
  if (!list || !fold(place)?.matches("details")) return;
  if (verb === "remove") for (let n = Number(place); fold(n + 1); n++) fold(n).open = fold(n + 1).open;
  const other = verb !== "remove" && verb !== "add" && document.getElementById(to);
  if (other) [other.open, fold(place).open] = [fold(place).open, other.open];
}

async function exchange({ store = false, action = "", given = null }) {
  const [sent, upTo] = [given ?? fields(), changes];
  try {
    const answer = await (await post({ fields: sent, store, action })).json();
    const fresh = document.createElement("template");
    fresh.innerHTML = answer.html;
    if (action) moveFolds(action, answer.focus);
    const isTyping = (field) => field === document.activeElement || field.value !== sent[field.name];
    patch(form, fresh.content, (field) => !action && !given && field.type !== "hidden" && isTyping(field));
    document.getElementById("title").textContent = answer.title;
    if (store) report(answer.refusal);
    if (answer.version !== undefined) [version, stored] = [answer.version, upTo];
    if (action || given) form.inert = false;
    if (action) focusAfter(action, answer.focus);
    shown = fields();
    // Choosing another form takes fields away, and what was typed in them.
    if (!action && !given && Object.entries(beforeChoice ?? {}).some(([name, text]) => text && !(name in shown))) {
      offerUndo(beforeChoice);
    }
    showOffers();
    return true;
  } catch {
    report(trouble.dataset.offline);
    storeSoon();
    return false;
  } finally {
    if (action || given) form.inert = false;
    tell();
  }
}

/** One at a time, as each save needs the version that the last one gave. */
const send = (request) => (queue = queue.then(() => exchange(request)));

function storeNow() {
  clearTimeout(storeTimer);
  storeTimer = 0;
  return (queue = queue.then(() => (changes > stored || !trouble.hidden) && changes && exchange({ store: true })));
}

function storeSoon() {
  storeTimer ||= setTimeout(storeNow, STORE_AFTER);
}

function showSoon(delay) {
  clearTimeout(showTimer);
  showTimer = setTimeout(() => {
    if (isShowWaiting) return;
    isShowWaiting = true;
    queue = queue.then(() => {
      isShowWaiting = false;
      return exchange({});
    });
  }, delay);
}

function offerUndo(before) {
  removed = before;
  document.getElementById("undo").hidden = !before;
}

/** The parts change places, so nothing may be typed until the answer is there. */
function rearrange(request) {
  clearTimeout(showTimer);
  changes++;
  beforeChoice = null;
  form.inert = true;
  tell();
  return send({ store: true, ...request });
}

form.addEventListener("input", ({ target }) => {
  changes++;
  offerUndo(null);
  beforeChoice = target.options ? { ...fields(), [target.name]: shown[target.name] } : null;
  tell();
  showSoon(target.options ? 0 : SHOW_AFTER);
  storeSoon();
});
form.addEventListener("submit", (event) => event.preventDefault());

// Enter goes on to the next field, as on a sheet.
form.addEventListener("keydown", (event) => {
  if (event.key !== "Enter" || event.isComposing || !event.target.matches("input")) return;
  event.preventDefault();
  const all = [...form.querySelectorAll("input, select")].filter((field) => field.checkVisibility());
  all[all.indexOf(event.target) + (event.shiftKey ? -1 : 1)]?.focus();
});

let faultsShown = 0;

async function download(name) {
  const file = await (await post({ fields: fields(), action: "download" })).blob();
  Object.assign(document.createElement("a"), { href: URL.createObjectURL(file), download: name }).click();
}

document.addEventListener("click", async (event) => {
  const pressed = event.target.closest("button, a[href]");
  const { action, nextFault, download: name } = pressed?.dataset ?? {};
  if (action) {
    event.preventDefault();
    const before = action.startsWith("remove:") ? fields() : null;
    if (await rearrange({ action })) offerUndo(before);
  } else if (pressed?.id === "undo") {
    if (await rearrange({ given: removed })) offerUndo(null);
  } else if (nextFault !== undefined) {
    const faults = form.querySelectorAll("#forms [data-fault]");
    const fault = faults[faultsShown++ % faults.length];
    if (fault) reveal(fault);
    fault?.focus();
  } else if (name) {
    download(name).catch(() => report(trouble.dataset.offline));
  } else if (pressed?.href && !pressed.target && !pressed.hash && changes > stored && !event.ctrlKey && !event.metaKey) {
    event.preventDefault();
    await storeNow();
    // An export must be of what is on the page. Elsewhere the browser asks before anything is lost.
    if (changes === stored || !("afterSaving" in pressed.dataset)) location.assign(pressed.href);
  }
});

document.addEventListener("keydown", (event) => {
  if (event.key !== "s" || !(event.ctrlKey || event.metaKey)) return;
  event.preventDefault();
  storeNow();
});
// A kind of standard may have been added in another tab.
document.addEventListener("visibilitychange", () => (document.hidden ? storeNow() : showSoon(0)));
addEventListener("beforeunload", (event) => {
  if (changes === stored) return;
  event.preventDefault();
  storeNow();
});
