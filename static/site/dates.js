// A date is typed into a text field, as a browser's date field refuses 2026.3.5. Its calendar is only borrowed.

const YEAR_FIRST = /^(\d{4}) *[-/.。年] *(\d{1,2}) *[-/.。月] *(\d{1,2})|^(\d{4})(\d\d)(\d\d)$/;

/** Where the calendar opens. It is the server that reads the date. */
function dayOf(text) {
  const parts = text.normalize("NFKC").trim().match(YEAR_FIRST)?.slice(1).filter(Boolean) ?? [];
  return parts.map((part) => part.padStart(2, "0")).join("-");
}

function calendarOf(field) {
  const made = field.parentElement.querySelector("[type=date]");
  if (made) return made;
  const calendar = Object.assign(document.createElement("input"), { type: "date", tabIndex: -1, ariaHidden: "true" });
  for (const name of ["input", "change"]) {
    calendar.addEventListener(name, (event) => {
      event.stopPropagation();
      // Closing it unused must not wipe text that it could not show.
      field.value = calendar.value || (calendar.began.day ? "" : calendar.began.text);
      field.dispatchEvent(new Event(name, { bubbles: true }));
    });
  }
  return field.parentElement.appendChild(calendar);
}

function open(field) {
  const calendar = calendarOf(field);
  calendar.value = dayOf(field.value);
  calendar.began = { day: calendar.value, text: field.value };
  // An iPhone opens it only for the focus. At a keyboard, typing goes on from the field.
  (matchMedia("(pointer: coarse)").matches ? calendar : field).focus();
  if (calendar.showPicker) calendar.showPicker();
  else calendar.click();
}

document.addEventListener("click", ({ target }) => {
  const button = target.closest("[data-calendar]");
  if (button) open(button.parentElement.querySelector("input"));
});

document.addEventListener("keydown", (event) => {
  if (!event.altKey || event.key !== "ArrowDown" || !event.target.matches(".day > [name]")) return;
  event.preventDefault();
  open(event.target);
});
