// Further rows for new people. A new row starts with the ticks of the one above it.
const people = document.getElementById("new-people");
const button = document.getElementById("add-person");

button.addEventListener("click", () => {
  const row = people.lastElementChild.cloneNode(true);
  for (const error of row.querySelectorAll(".errorlist")) error.remove();
  for (const field of row.querySelectorAll("input")) {
    field.name = field.name.replace(/\d+/, people.children.length);
    for (const name of ["id", "aria-invalid", "aria-describedby"]) field.removeAttribute(name);
    if (field.type !== "checkbox") field.value = "";
  }
  people.appendChild(row).querySelector("input").focus();
  button.disabled = people.children.length >= Number(people.dataset.limit);
});

// Enter after a name goes on to the next one; sending a half-typed list would be a surprise.
people.addEventListener("keydown", (event) => {
  if (event.key !== "Enter" || event.isComposing) return;
  event.preventDefault();
  const next = event.target.closest("tr").nextElementSibling;
  if (next) next.querySelector("input").focus();
  else button.click();
});
