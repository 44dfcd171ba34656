// Shows the server's findings beside their fields. It never changes a value or moves the focus.
import { togglePositions } from "./codes.js";
import { byId, focusIn, form } from "./form.js";
import { goToLine, lineMark } from "./lines.js";

const findings = () => [...byId("feedback").querySelectorAll(".findings [data-anchors]")];
let shown = [];
let visited = -1;

// A finding's anchor is "z3" or "z3-s1", with "@12-14" for positions, or a line number in text mode.
function locate(anchor) {
  const [id, span] = anchor.split("@");
  const holder = byId(id);
  const [start, end] = span?.split("-").map(Number) ?? [];
  const within = (position) => position.dataset.start >= start && position.dataset.start < end;
  const position = span && [...(holder?.querySelectorAll(".position") ?? [])].find(within);
  return { holder, position, hasPositions: Boolean(span) };
}

export function showFindings() {
  for (const undo of shown) undo();
  shown = [];
  findings().forEach((finding, index) => {
    finding.dataset.anchors.split(" ").forEach((anchor, end) => {
      const severity = finding.classList[0];
      const line = lineMark(Number(anchor));
      line?.classList.add(severity);
      if (line) shown.push(() => line.classList.remove(severity));
      const { holder, position } = locate(anchor);
      if (!holder) return;
      const note = document.createElement("p");
      Object.assign(note, { className: `note ${severity}`, id: `note-${index}-${end}` });
      note.textContent = finding.firstElementChild.textContent;
      const cure = finding.querySelector("[data-cure]")?.cloneNode(true);
      if (cure && !end) note.append(Object.assign(cure, { tabIndex: -1 }));
      const row = holder.matches(".row") ? holder : null;
      if (row) row.querySelector(".field").append(note);
      else (holder.closest(".zone").querySelector(":scope > .positions") ?? holder.closest(".zone").querySelector("header")).after(note);
      // An unresolved link has no other record to write the wording in.
      const wording = finding.dataset.rule === "link-unresolved" && holder.closest(".zone").querySelector(".wording input");
      if (wording) wording.readOnly = true;
      const marked = position || holder;
      const control = marked.matches(".zone") ? null : marked.querySelector("textarea, select, input:not([type=hidden])");
      marked.classList.add(`has-${severity}`);
      control?.setAttribute("aria-describedby", note.id);
      if (severity === "error") control?.setAttribute("aria-invalid", "true");
      shown.push(() => {
        note.remove();
        if (wording) wording.readOnly = false;
        marked.classList.remove(`has-${severity}`);
        for (const name of ["aria-describedby", "aria-invalid"]) control?.removeAttribute(name);
      });
    });
  });
  for (const echo of byId("feedback").querySelectorAll("[data-echo]")) {
    const row = byId(echo.dataset.echo);
    const target = row?.querySelector(".echo");
    if (target && row.querySelector("[name]").value === echo.dataset.value) target.replaceChildren(...echo.childNodes);
  }
}

export async function jumpTo(finding) {
  const anchor = finding.dataset.anchors.split(" ")[0];
  if (byId("text")) return goToLine(Number(anchor) || undefined);
  const { holder, hasPositions } = locate(anchor);
  if (!holder) return byId("add-zone").focus();
  if (hasPositions && holder.querySelector("[data-do=positions][aria-expanded=false]")) await togglePositions(holder);
  return focusIn(locate(anchor).position || holder);
}

export function jumpToNext() {
  const all = findings();
  visited = (visited + 1) % all.length || 0;
  if (all.length) jumpTo(all[visited]);
}

export function jumpToFirstBlocking() {
  const first = form.querySelector("#feedback [data-blocking]");
  if (first) jumpTo(first);
}

// The address may name a finding, as `?finding=RULE&tag=TAG`. If it is mended, its zone is shown.
export function jumpToAsked() {
  const { finding: rule, tag } = Object.fromEntries(new URLSearchParams(location.search));
  const finding = findings().find(({ dataset }) => rule && dataset.rule === rule && (!tag || dataset.tag === tag));
  if (finding) return jumpTo(finding);
  if (!tag) return null;
  if (byId("text")) return goToLine(byId("text").value.split("\n").findIndex((line) => line.startsWith(tag)) + 1 || undefined);
  const zone = form.querySelector(`.zone[data-tag="${CSS.escape(tag)}"]`);
  return zone ? focusIn(zone) : byId("add-zone").focus();
}
