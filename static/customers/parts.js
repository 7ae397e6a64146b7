// A list of a customer's contacts or departments follows the customer that is chosen in its form.
for (const select of document.querySelectorAll("select[data-parts]")) {
  const { customer } = select.form.elements;
  customer.addEventListener("change", async () => {
    const asked = customer.value;
    select.replaceChildren(new Option());
    const answer = await fetch(`${select.dataset.parts}?customer=${asked}`);
    if (answer.ok && !answer.redirected) {
      const options = await answer.text();
      if (customer.value === asked) select.innerHTML = options;
    }
  });
}
