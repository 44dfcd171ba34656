// Checking and keeping the draft as one types; saving; switching between form and text.
import { csrfToken, logInAgain } from "../accounts/login.js";
import { settle } from "./combobox.js";
import { jumpToFirstBlocking, showFindings } from "./findings.js";
import { byId, changed, field, focusIn, form, ShownFailure } from "./form.js";
import { drawLines } from "./lines.js";
import { tellOpener } from "./links.js";
import { prepare } from "./structure.js";
import { compositionOver, holdKeys } from "./typeahead.js";

let edits = 0;
let editsSent = 0;
let editsKept = 0;
let editsWhenSaved = 0;
let submitter = null;
let focusBeforeSave = null;
let jumpWhenChecked = false;
let isSaving = false;
let checkAgain = null;
let checkPatience = 10_000;

// The server keeps the form that was typed last, in whatever order the requests reach it.
function dateForm() {
  const date = field("typed_at");
  date.value = Math.max(Number(date.value || date.dataset.after) + 1, Date.now() * 1000);
}
dateForm();

htmx.defineExtension("whole-form", {
  encodeParameters(xhr, parameters, source) {
    const fields = new URLSearchParams(new FormData(form));
    fields.set("csrfmiddlewaretoken", csrfToken());
    if (source.id === "saver" && submitter?.name) fields.set(submitter.name, submitter.value);
    return fields.toString();
  },
});

function check() {
  clearTimeout(checkAgain);
  htmx.trigger("#checker", "check");
}

export function start() {
  prepare(byId("sheet"));
  drawLines();
  showFeedback();
  form.classList.toggle("as-text", Boolean(byId("text")));
  byId("question").querySelector("dialog")?.showModal();
}

function showFeedback() {
  showFindings();
  const state = byId("feedback").querySelector("[data-state]").dataset;
  form.classList.toggle("to-review", "toReview" in state);
  form.querySelector(".toolbar .primary").textContent = state.action;
  byId("kept").textContent = state.kept ?? state.unkept ?? "";
  // Reloading a new record must bring back its draft, not a blank form.
  if (state.draft && !field("number").value && parent === window) history.replaceState(null, "", state.draft);
}

export function abandon() {
  editsKept = edits;
  tellOpener(null);
}

// Ends once the other mode has the focus, and fails if the server gives no answer.
export async function switchMode() {
  await settle();
  const sheet = byId("sheet").firstElementChild;
  const answered = new Promise((resolve) => byId("switcher").addEventListener("htmx:afterRequest", resolve, { once: true }));
  htmx.trigger("#switcher", "switch");
  const { detail } = await answered;
  await compositionOver();
  if (!sheet.isConnected && !byId("sheet").contains(document.activeElement)) focusIn(byId("sheet"));
  if (detail.xhr.status !== 200 && detail.xhr.status !== 422) throw new ShownFailure("mode");
}

form.addEventListener("input", ({ target }) => {
  if (target.name && target.closest("#sheet")) changed(target);
});

form.addEventListener("edited", () => {
  edits += 1;
  dateForm();
  check();
});

const checkUnkept = () => edits > editsKept && check();
document.addEventListener("login-renewed", checkUnkept);
// htmx listens only once the page is whole, so it has not heard of earlier typing.
addEventListener("load", checkUnkept);

form.addEventListener("submit", async (event) => {
  if (event.submitter?.hasAttribute("formaction")) return void (editsKept = edits);
  event.preventDefault();
  const unanswered = form.querySelector("#question dialog :invalid");
  if (unanswered) return unanswered.reportValidity();
  submitter = event.submitter;
  await settle();
  editsWhenSaved = edits;
  return htmx.trigger("#saver", "save");
});

byId("checker").addEventListener("htmx:beforeRequest", (event) => {
  if (isSaving) return event.preventDefault();
  editsSent = edits;
  event.detail.xhr.timeout = checkPatience;
});

// A check that hangs would hold back all the next ones. The line may just be slow, so wait longer.
byId("checker").addEventListener("htmx:timeout", () => {
  checkPatience *= 2;
  check();
});

// A save carries the whole form, so the check under way has nothing to add.
byId("saver").addEventListener("htmx:beforeSend", () => {
  isSaving = true;
  htmx.trigger("#checker", "htmx:abort");
});

// Nothing can be typed while the page or the form is about to be replaced, so nothing is lost.
for (const sender of [byId("saver"), byId("switcher")]) {
  sender.addEventListener("htmx:beforeSend", () => {
    focusBeforeSave = document.activeElement;
    byId("sheet").inert = true;
  });
  sender.addEventListener("htmx:beforeOnLoad", ({ detail }) => {
    if (detail.xhr.getResponseHeader("HX-Redirect")) editsKept = edits;
  });
  sender.addEventListener("htmx:afterRequest", ({ detail }) => {
    if (detail.xhr.getResponseHeader("HX-Redirect")) return;
    byId("sheet").inert = false;
    if (!document.querySelector("dialog[open]") && focusBeforeSave?.isConnected) focusBeforeSave.focus();
  });
}

byId("saver").addEventListener("htmx:afterRequest", async ({ detail }) => {
  isSaving = Boolean(detail.xhr.getResponseHeader("HX-Redirect"));
  if ([409, 422].includes(detail.xhr.status)) checkUnkept();
  if (detail.xhr.status === 401 && (await logInAgain())) htmx.trigger("#saver", "save");
});

document.addEventListener("htmx:afterSwap", ({ target }) => {
  if (target.id === "feedback") {
    if (target.querySelector("[data-unkept]")) checkAgain = setTimeout(check, 1000);
    else editsKept = Math.max(editsKept, editsSent);
    showFeedback();
    if (!form.querySelector("#feedback [data-blocking]")) form.querySelector("[data-refused]")?.remove();
    if (jumpWhenChecked && edits === editsWhenSaved) jumpToFirstBlocking();
    jumpWhenChecked = false;
  } else if (target.id === "sheet") {
    byId("question").replaceChildren();
    byId("feedback").querySelector(".findings").replaceChildren();
    start();
    focusBeforeSave = null;
    focusIn(byId("sheet"));
    changed();
  } else if (target.id === "question") {
    const created = target.querySelector("[data-created]")?.dataset;
    if (created) {
      editsKept = edits;
      tellOpener({ number: created.created, label: created.label });
    }
    target.querySelector("dialog")?.showModal();
    jumpWhenChecked = Boolean(target.querySelector("[data-refused]"));
    editsWhenSaved = edits;
    if (jumpWhenChecked) check();
  }
});

// Closing a dialog removes its fields, so that its choices are not posted later.
byId("question").addEventListener(
  "close",
  ({ target }) => {
    target.remove();
    focusBeforeSave?.focus();
  },
  true,
);

addEventListener("beforeunload", (event) => {
  if (edits > editsKept) event.preventDefault();
});

addEventListener("pagehide", () => {
  const url = byId("heartbeat")?.getAttribute("hx-post");
  if (url) navigator.sendBeacon(url, new URLSearchParams({ leaving: "1", csrfmiddlewaretoken: csrfToken() }));
});
