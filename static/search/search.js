// Lists that follow the typing: a tidy address to share, and arrow keys through the results.

const form = document.querySelector("[data-live]");

form.addEventListener("htmx:configRequest", ({ detail }) => {
  for (const [name, value] of [...detail.formData]) {
    const rank = name.match(/^(?:test|value)(\d+)$/)?.[1];
    if (!value || (rank && !form.elements[`place${rank}`].value)) detail.formData.delete(name);
  }
});

// The advanced form opens on the search as it now stands.
form.addEventListener("htmx:afterRequest", () => {
  const link = form.querySelector("[data-advanced]");
  if (link) link.search = location.search;
});

// One empty line of the structure filter is shown after those in use.
function showTests() {
  let used = true;
  for (const line of form.querySelectorAll("[data-test]")) {
    const [place, test, value] = line.children;
    line.hidden = !used && !place.value;
    value.hidden = ["has", "lacks"].includes(test.value);
    used = Boolean(place.value);
  }
}
form.addEventListener("input", showTests);
showTests();

document.addEventListener("keydown", (event) => {
  const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
  const stops = [form.querySelector("[type=search]"), ...document.querySelectorAll("[data-hit], [data-nearest]")];
  const at = stops.indexOf(event.target);
  if (!step || at < 0 || !stops[at + step]) return;
  event.preventDefault();
  stops[at + step].focus();
});
