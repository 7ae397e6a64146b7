// A box above a list of choices, which narrows them as one types: hhhg leaves 海河化工.
const ROWS = 8;
const folded = (text) => text.normalize("NFKC").toLowerCase();

function addFinder(select) {
  const all = [...select.options];
  const choices = all.filter((option) => option.value);
  if (choices.length < 2 || select.disabled) return;
  const texts = new Map(choices.map((option) => [option, folded(`${option.text} ${option.dataset.words}`)]));
  const { find, none } = select.dataset;
  const box = Object.assign(document.createElement("input"), { type: "search", placeholder: find, ariaLabel: find, autocomplete: "off" });
  const notice = Object.assign(document.createElement("p"), { className: "hint", role: "status" });
  box.style.marginBottom = "4px";
  select.before(box);
  select.after(notice);
  notice.hidden = true;
  // What a person picked. A choice that typing made lasts only while it is the one match.
  let picked = select.value;

  function show(options, value, rows = 0) {
    const was = select.value;
    select.replaceChildren(...options);
    select.size = rows;
    select.style.height = rows ? "auto" : "";
    select.value = value;
    if (select.value !== was) select.dispatchEvent(new CustomEvent("change", { bubbles: true, detail: "narrowed" }));
  }

  box.addEventListener("input", () => {
    // An input method shows hhhg as h'h'h'g while it is being typed.
    const words = folded(box.value).replaceAll("'", " ").split(/\s+/).filter(Boolean);
    const sought = /^[a-z]('[a-z])+$/i.test(box.value) ? [words.join("")] : words;
    const found = choices.filter((option) => sought.every((word) => texts.get(option).includes(word)));
    notice.hidden = found.length > 0;
    notice.textContent = notice.hidden ? "" : none;
    if (!words.length || !found.length) show(all, picked);
    else if (found.length === 1) show(all, found[0].value);
    else show(found, picked, Math.min(found.length, ROWS));
  });
  // Enter would send a form that is hardly begun.
  box.addEventListener("keydown", (event) => {
    if (event.isComposing || !["Enter", "ArrowDown"].includes(event.key)) return;
    event.preventDefault();
    select.focus();
    if (select.selectedIndex < 0) {
      select.selectedIndex = 0;
      select.dispatchEvent(new Event("change", { bubbles: true }));
    }
  });
  select.addEventListener("change", ({ detail }) => {
    if (detail !== "narrowed") picked = select.value;
  });
}

document.querySelectorAll("select[data-find]").forEach(addFinder);
