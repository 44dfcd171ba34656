// Values from the catalogue, offered under a free text such as a place or a publisher.
// Unlike a list of choices, it never waits for an answer, and takes a key only after the Down arrow.
import { byId, field, fetchList, fetchPart, form } from "./form.js";

const list = Object.assign(document.createElement("ul"), { id: "completions", className: "listbox", hidden: true });
list.setAttribute("role", "listbox");
byId("listbox").after(list);
let input = null;
let latest = 0;

const active = () => list.querySelector("[aria-selected=true]");

function close() {
  latest += 1;
  list.hidden = true;
  for (const name of ["aria-activedescendant", "aria-controls"]) input?.removeAttribute(name);
  input = null;
}

function place() {
  if (!input) return;
  const box = input.getBoundingClientRect();
  const top = box.bottom + list.offsetHeight > innerHeight ? box.top - list.offsetHeight - 2 : box.bottom + 2;
  Object.assign(list.style, { left: `${Math.min(box.left, innerWidth - list.offsetWidth - 8)}px`, top: `${top}px` });
}

async function offer(target, row) {
  close();
  const ticket = latest;
  const [{ tag }, { code }, guide] = [row.closest(".zone").dataset, row.dataset, field("guide").value];
  if (!(await fetchList("completed", { guide }, { isAhead: true }))[tag]?.includes(code)) return;
  await new Promise((resolve) => setTimeout(resolve, 80));
  if (ticket !== latest) return;
  const response = await fetchPart("complete", { tag, code, q: target.value }, { isAhead: true });
  const values = (await response.json()).filter((value) => value !== target.value);
  if (ticket !== latest || document.activeElement !== target || !values.length) return;
  list.replaceChildren(
    ...values.map((textContent, index) =>
      Object.assign(document.createElement("li"), { textContent, id: `completion-${index}`, role: "option", dir: "auto" }),
    ),
  );
  input = target;
  input.setAttribute("aria-controls", list.id);
  list.ariaLabel = input.ariaLabel;
  list.hidden = false;
  place();
}

function take(option) {
  const target = input;
  target.value = option.textContent;
  target.dispatchEvent(new Event("input", { bubbles: true }));
  close();
}

form.addEventListener("input", ({ target }) => {
  const row = target.matches("textarea") && target === document.activeElement && target.closest(".rows > .row");
  // Typing goes on as well without the offer, so a failure is not worth a message.
  if (row) offer(target, row).catch(() => {});
});

function onKey(event) {
  const { key, target } = event;
  if (target !== input || event.altKey || event.ctrlKey || event.isComposing) return;
  if (key === "Tab" && active()) return take(active());
  if (key === "ArrowDown" || (key === "ArrowUp" && active())) {
    const next = key === "ArrowUp" ? active().previousElementSibling : (active()?.nextElementSibling ?? list.firstElementChild);
    active()?.removeAttribute("aria-selected");
    next?.setAttribute("aria-selected", "true");
    input.setAttribute("aria-activedescendant", next?.id ?? "");
  } else if (key === "Enter" && active()) take(active());
  else if (key === "Escape") close();
  else return;
  event.preventDefault();
  event.stopPropagation();
}

form.addEventListener("keydown", onKey, true);
form.addEventListener("focusout", close);
list.addEventListener("mousedown", (event) => event.preventDefault());
list.addEventListener("click", ({ target }) => target.matches("li") && take(target));
addEventListener("scroll", place, { capture: true, passive: true });
