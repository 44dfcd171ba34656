// The plain text field, which serves until CodeMirror has come. Its line numbers and marks are
// drawn behind it by a copy that wraps as it does.
import { byId, form } from "./form.js";

export function drawLines() {
  if (!byId("ruler")) return;
  const lines = byId("text").value.split("\n");
  const ruler = byId("ruler");
  while (ruler.children.length > lines.length) ruler.lastElementChild.remove();
  lines.forEach((text, index) => {
    const line = ruler.children[index] ?? ruler.appendChild(document.createElement("div"));
    if (line.textContent !== `${text}\u200b`) line.textContent = `${text}\u200b`;
  });
}

export const lineMark = (number) => byId("ruler")?.children[number - 1];

export function goToLine(number) {
  const text = byId("text");
  const end = text.value.split("\n", number).join("\n").length;
  // The field hands its cursor to CodeMirror as it gets the focus.
  text.setSelectionRange(end, end);
  text.focus({ preventScroll: true });
  lineMark(number)?.scrollIntoView({ block: "center" });
}

form.addEventListener("input", ({ target }) => {
  if (target.id === "text") drawLines();
});
