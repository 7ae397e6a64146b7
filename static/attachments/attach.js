// Attaching without leaving the page, so that a sheet keeps its place. Each file is a request of its own:
// many photographs then fit, and a broken connection costs only one.
import { csrfToken } from "../site/login.js";

const card = document.getElementById("attachments");
const form = card.querySelector("[data-attach]");
const { uploads, caption, is_shared: isShared } = form.elements;
const [camera, shot, outcomes] = ["camera", "shot", "outcomes"].map((name) => card.querySelector(`[data-${name}]`));
let isSending = false;

function choose(files) {
  const chosen = new DataTransfer();
  for (const file of files) chosen.items.add(file);
  uploads.files = chosen.files;
}

function say(level, words, file) {
  const textContent = form.dataset[words].replace("{name}", () => file.name);
  return outcomes.appendChild(Object.assign(document.createElement("p"), { className: `notice ${level}`, textContent }));
}

/** Returns false if the server never judged the file, so that it is worth sending again. */
async function send(file, fields) {
  if (file.size > form.dataset.maxBytes) return say("error", "tooLarge", file);
  const waiting = say("", "sending", file);
  fields.set("uploads", file);
  fields.set("csrfmiddlewaretoken", csrfToken());
  try {
    const answer = await fetch(form.action, { method: "POST", body: fields, headers: { "X-Requested-With": "fetch" } });
    if (answer.status === 403) return say("error", "refused", file);
    const sent = new DOMParser().parseFromString(await answer.text(), "text/html");
    const [list, told] = ["attached", "outcomes"].map((name) => sent.querySelector(`[data-${name}]`));
    // Such as the login page, or a proxy's complaint.
    if (!list) throw new Error(answer.statusText);
    card.querySelector("[data-attached]").replaceWith(list);
    outcomes.append(...told.children);
    return true;
  } catch {
    say("error", "notSent", file);
    return false;
  } finally {
    waiting.remove();
  }
}

// On the document, so that the site's check of the login comes first.
document.addEventListener("submit", async (event) => {
  if (event.target !== form) return;
  event.preventDefault();
  if (isSending) return;
  const [files, fields, judged] = [[...uploads.files], new FormData(form), new Set()];
  outcomes.replaceChildren();
  if (!files.length) return say("error", "none");
  isSending = true;
  for (const file of files) if (await send(file, fields)) judged.add(file);
  isSending = false;
  if (form.contains(document.activeElement)) outcomes.scrollIntoView({ block: "nearest" });
  // Any that were chosen meanwhile stay too.
  choose([...uploads.files].filter((file) => !judged.has(file)));
  if (uploads.files.length || outcomes.querySelector(".error")) return;
  caption.value = "";
  if (isShared) isShared.checked = false;
});

// A camera gives one photograph at a time, so each joins those that are chosen.
camera.hidden = !matchMedia("(any-pointer: coarse)").matches;
camera.addEventListener("click", () => shot.click());
shot.addEventListener("change", () => {
  choose([...uploads.files, ...shot.files]);
  shot.value = "";
});

// Submitting a run freezes its files, so one that is only chosen would miss the record.
document.addEventListener("click", (event) => {
  if (!uploads.files.length || !event.target.closest("#sheet [data-then]")) return;
  event.stopPropagation();
  form.closest("details").open = true;
  if (!isSending) outcomes.replaceChildren();
  say("error", "onlyChosen").setAttribute("role", "alert");
  form.querySelector(".actions button").focus();
  outcomes.scrollIntoView({ block: "center" });
}, { capture: true });

// A photograph that was taken here may be nowhere else.
addEventListener("beforeunload", (event) => uploads.files.length && event.preventDefault());
