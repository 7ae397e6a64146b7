// The live preview: the document's own HTML and stylesheet, on sheets of A4 in a frame.
import { csrfToken } from "../site/login.js";

const PAUSE = 250;
const SIDES = ["top", "right", "bottom", "left"];

const panel = document.querySelector("[data-preview]");
const form = panel.closest("form");
const frame = panel.querySelector("iframe");
let timer, isAsking = false, isStale = false, wanted = null;

async function frameIsReady() {
  const page = frame.contentDocument;
  if (page.URL !== "about:srcdoc" || page.readyState !== "complete") {
    await new Promise((loaded) => frame.addEventListener("load", loaded, { once: true }));
  }
  const printed = new frame.contentWindow.CSSStyleSheet();
  const rules = await (await fetch(panel.dataset.printStyles)).text();
  // Its fonts have addresses that only the PDF renderer knows. paper.css names the same ones.
  printed.replaceSync(rules.replaceAll(/@font-face\s*{[^}]*}/g, ""));
  frame.contentDocument.adoptedStyleSheets = [printed];
}

function fitWidth() {
  const { body, documentElement: root } = frame.contentDocument;
  if (body?.offsetWidth) body.style.zoom = root.clientWidth / body.offsetWidth;
}

function sheetOf(parts, margins, running) {
  const page = frame.contentDocument;
  const sheet = Object.assign(page.createElement("div"), { className: "sheet" });
  const { top, right, bottom, left } = margins;
  sheet.style.padding = SIDES.map((side) => `${margins[side]}mm`).join(" ");
  const copies = (selector) => running.filter((part) => part.matches(selector)).map((part) => part.cloneNode(true));
  sheet.append(...parts, ...copies(".watermark"));
  if (parts[0].matches(".cover")) return sheet;
  const head = Object.assign(page.createElement("div"), { className: "head" });
  Object.assign(head.style, { top: `${top - 5}mm`, left: `${left}mm`, right: `${right}mm` });
  head.append(...copies(".running-laboratory"), ...copies(".running-number"));
  for (const number of copies(".running-form")) {
    // A record is one long sheet here, so the number stands where it is seen at once.
    Object.assign(number.style, { top: `${Math.min(bottom, 8)}mm`, left: `${left}mm` });
    sheet.append(number);
  }
  sheet.append(head);
  return sheet;
}

/** As the PDF does: the cover is set smaller until it is one page. */
function fitCover(sizes) {
  const cover = frame.contentDocument.querySelector(".cover");
  if (!cover) return;
  const sheet = cover.parentElement;
  for (const size of sizes) {
    cover.classList.remove(...sizes.flatMap((names) => names.split(" ")));
    cover.classList.add(...size.split(" "));
    if (sheet.offsetHeight <= sheet.offsetWidth * (297 / 210) + 3) return;
  }
}

function show(shown) {
  const made = new DOMParser().parseFromString(shown.html, "text/html").body;
  for (const image of made.querySelectorAll("img")) {
    const address = shown.pictures[image.getAttribute("src").replace("asset:", "")];
    if (address) image.src = address;
    else image.remove();
  }
  const running = [...made.children].filter((part) => part.matches("[class^='running-'], .watermark"));
  const parts = [...made.children].filter((part) => !running.includes(part));
  const pages = made.matches(".certificate") ? parts.map((part) => [part]) : [parts];
  const { body, documentElement: root } = frame.contentDocument;
  const scrolled = root.scrollTop;
  body.className = [made.className, ...shown.cover.map((field) => `with-${field}`)].join(" ");
  body.replaceChildren(
    ...pages.map((page) => sheetOf(page, page[0].matches(".cover") ? shown.cover_margins : shown.margins, running)),
  );
  fitWidth();
  fitCover(shown.cover_sizes);
  if (frame.contentDocument.fonts.status === "loading") frame.contentDocument.fonts.ready.then(() => fitCover(shown.cover_sizes));
  root.scrollTop = scrolled;
  scrollToWanted();
}

function scrollToWanted() {
  const part = wanted && frame.contentDocument.querySelector(wanted);
  if (!part) return;
  const sheet = part.closest(".sheet");
  const target = part.parentElement === sheet ? sheet : part;
  const view = frame.contentWindow;
  view.scrollBy(0, target.getBoundingClientRect().top - (target === sheet ? 8 : view.innerHeight / 3));
  wanted = null;
}

async function ask() {
  const fields = new FormData(form);
  const address = panel.dataset.preview;
  if (form.method === "post") fields.set("csrfmiddlewaretoken", csrfToken());
  const answer = await (form.method === "post"
    ? fetch(address, { method: "POST", body: fields })
    : fetch(`${address}?${new URLSearchParams(fields)}`));
  return [await answer.json(), fields];
}

// One request at a time, so that a slow answer cannot replace a later one.
async function update() {
  if (isAsking) return void (isStale = true);
  [isAsking, isStale] = [true, false];
  const trouble = panel.querySelector("[data-trouble]");
  try {
    const [shown, sent] = await ask();
    await ready;
    show(shown);
    form.dispatchEvent(new CustomEvent("previewed", { detail: { ...shown, sent } }));
    trouble.hidden = true;
  } catch {
    trouble.hidden = false;
  }
  isAsking = false;
  if (isStale) update();
}

export function refresh() {
  // A run is of its own kind.
  form.elements.kind.hidden = form.elements.source.value.startsWith("run:");
  clearTimeout(timer);
  timer = setTimeout(update, PAUSE);
}

/** Bring a part into view: now, or once the document that has it is shown. */
export function lookAt(selector, isComing) {
  wanted = selector;
  if (!isComing) scrollToWanted();
}

const ready = frameIsReady();
new ResizeObserver(fitWidth).observe(frame);
form.addEventListener("input", refresh);
update();
