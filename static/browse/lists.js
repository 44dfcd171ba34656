// Lists of links: groups and records that unfold, and pages that turn in place.
// Each change ends with a "links:change" event on the element that changed.

const announce = (element) => element.dispatchEvent(new Event("links:change", { bubbles: true }));

async function load(container, address) {
  if (container.ariaBusy) return;
  container.ariaBusy = "true";
  announce(container);
  // vedette.js reports a failure; the list stays as it was, to be tried again.
  await htmx.ajax("GET", address, { source: container, target: container }).catch(() => {});
  container.ariaBusy = null;
}

async function fold(button) {
  const container = button.parentElement.lastElementChild;
  if (!container.childElementCount) await load(container, container.dataset.source);
  container.hidden = !container.hidden || !container.childElementCount;
  button.ariaExpanded = String(!container.hidden);
  announce(container);
}

async function turn(control, address) {
  const container = control.closest(".link-steps").parentElement;
  const hadFocus = container.contains(document.activeElement);
  await load(container, address);
  if (hadFocus) {
    const steps = container.querySelector(":scope > .link-steps");
    const same = steps?.querySelector(`[data-step=${control.dataset.step}]`);
    (same ?? steps?.querySelector("a") ?? container.querySelector("a, button"))?.focus();
  }
  announce(container);
}

document.addEventListener("click", (event) => {
  const button = event.target.closest(".fold");
  if (button && !button.parentElement.lastElementChild.ariaBusy) fold(button);
  const step = event.target.closest(".link-steps a");
  if (step && !(event.ctrlKey || event.metaKey || event.shiftKey)) {
    event.preventDefault();
    turn(step, step.getAttribute("href"));
  }
});

document.addEventListener("submit", (event) => {
  const form = event.target.closest(".link-steps form");
  if (!form) return;
  event.preventDefault();
  const query = new URLSearchParams(new FormData(form));
  turn(form.elements.from, `${form.getAttribute("action")}?${query}`);
});
