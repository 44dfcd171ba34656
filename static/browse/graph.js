// The link graph. The list beside it holds the state: a click in the drawing is passed to the
// list, and the drawing is made again whenever the list changes.

import { Drawing } from "./drawing.js";
import { Viewport } from "./viewport.js";

// The smallest scale at which headings can still be read.
const LEGIBLE = 0.7;
const FEW = 22;

const [canvas, list, kinds] = ["graph", "graph-list", "graph-kinds"].map((id) =>
  document.getElementById(id),
);
const viewport = new Viewport(document.getElementById("graph-view"), canvas);
const drawing = new Drawing(canvas, list, viewport);
const boxes = [...kinds.querySelectorAll("input")];
const hiddenKinds = () => boxes.filter((box) => !box.checked).map((box) => box.value);

function draw() {
  const hidden = hiddenKinds();
  const present = new Set(hidden);
  for (const group of list.querySelectorAll(".link-group")) {
    group.hidden = hidden.includes(group.dataset.kind);
    present.add(group.dataset.kind);
  }
  for (const box of boxes) box.parentElement.hidden = !present.has(box.value);
  drawing.draw();
}

function highlight(number) {
  for (const each of document.querySelectorAll("[data-number]")) {
    each.classList.toggle("lit", each.dataset.number === number);
  }
}

list.addEventListener("links:change", ({ target }) => {
  // What was clicked stays under the pointer while the rest makes room.
  const item = target.closest("li") ?? list;
  if (!drawing.drawn.get(item)?.isConnected) return draw();
  const before = viewport.boxOf(drawing.drawn.get(item));
  draw();
  const head = drawing.drawn.get(item);
  const after = viewport.boxOf(head);
  const { scale } = viewport;
  viewport.move((before.left - after.left) * scale, (before.middle - after.middle) * scale);
  if (!target.ariaBusy && !target.hidden) viewport.reveal(head.parentElement, LEGIBLE);
});

canvas.addEventListener("click", ({ target }) => {
  const clicked = target.closest(".graph-step, .graph-node, .graph-label");
  const source = drawing.sources.get(clicked);
  if (!source || target.closest("a")) return;
  if (clicked.matches(".repeat")) {
    viewport.reveal(drawing.first(clicked.dataset.number));
    return;
  }
  const control = source.matches("a") ? source : source.querySelector(":scope > .fold");
  control?.click();
  if (control) list.parentElement.scrollTop += distanceFromView(control);
});

function distanceFromView(element) {
  const [box, view] = [element, list.parentElement].map((each) => each.getBoundingClientRect());
  return box.top < view.top || box.bottom > view.bottom - 80 ? box.top - view.top - 80 : 0;
}

for (const area of [canvas, list]) {
  area.addEventListener("pointerover", ({ target }) => {
    const item = target.closest(".graph-node, .link-member, .link-group");
    highlight(item?.dataset.number);
  });
  area.addEventListener("pointerleave", () => highlight());
}

list.addEventListener("focusin", ({ target }) => {
  const item = target.closest("li");
  const head = drawing.drawn.get(item);
  highlight(item?.dataset.number);
  if (head?.isConnected && target.matches(":focus-visible")) viewport.reveal(head);
});

kinds.addEventListener("change", () => {
  const address = new URL(location);
  address.searchParams.delete("hide");
  for (const kind of hiddenKinds()) address.searchParams.append("hide", kind);
  history.replaceState(null, "", address);
  draw();
  viewport.fit(LEGIBLE);
});

for (const button of document.querySelectorAll("[data-zoom]")) {
  button.addEventListener("click", () => viewport.press(button.dataset.zoom));
}

const asked = new URLSearchParams(location.search).getAll("hide");
for (const box of boxes) box.checked = !asked.includes(box.value);
// A small graph spreads out into the height that it has to spare.
canvas.classList.toggle("roomy", list.querySelectorAll("li").length <= FEW);
draw();
viewport.fit(LEGIBLE);
viewport.reveal(drawing.centre);
