// What every page shares: requests that fail without losing anything, and single-key shortcuts.
import { csrfToken, logInAgain, stampForm, whenLoggedIn } from "./accounts/login.js";

export function showTrouble(kind) {
  for (const line of document.querySelectorAll("[data-trouble]")) {
    line.hidden = line.dataset.trouble !== kind;
  }
}

// A request that nobody asked for opens no dialog: it would catch what is being typed.
export function showFailure(status, { background = false } = {}) {
  showTrouble(status === 401 ? "login" : status ? "server" : "network");
  if (status === 401 && !background) logInAgain();
}

document.addEventListener("login-renewed", () => showTrouble(""));
document.getElementById("log-in-again").addEventListener("click", logInAgain);

document.addEventListener("submit", ({ target }) => stampForm(target), true);

// A plain form that holds someone's words leaves the page only once it can be received.
let cleared = null;
document.addEventListener("submit", async (event) => {
  const { target, submitter } = event;
  if (!target.matches("[data-guarded]") || cleared === target) return;
  event.preventDefault();
  if (target.ariaBusy) return;
  target.ariaBusy = "true";
  const ready = await whenLoggedIn().catch(() => showFailure(0));
  target.ariaBusy = null;
  if (!ready) return;
  cleared = target;
  target.requestSubmit(submitter);
  cleared = null;
});

document.addEventListener("htmx:configRequest", ({ detail }) => {
  detail.headers["X-CSRFToken"] = csrfToken();
});

const isBackground = (sender) => sender.matches("[data-background], [hx-trigger*=every], [hx-trigger*=load]");

document.addEventListener("htmx:beforeSwap", ({ detail }) => {
  const status = detail.xhr.status;
  if (status === 409 || status === 422) {
    detail.shouldSwap = true;
    detail.isError = false;
  }
  if (detail.isError) showFailure(status, { background: isBackground(detail.requestConfig.elt) });
  else showTrouble("");
});

document.addEventListener("htmx:sendError", () => showFailure(0));

// The top bar's menu works without this, but would stay open over the page.
for (const kind of ["click", "focusin"]) {
  document.addEventListener(kind, ({ target }) => {
    for (const menu of document.querySelectorAll(".topbar .menu[open]")) menu.open = menu.contains(target);
  });
}
document.addEventListener("keydown", ({ key, target }) => {
  const menu = key === "Escape" && target.closest(".topbar .menu[open]");
  if (!menu) return;
  menu.open = false;
  menu.querySelector("summary").focus();
});

document.addEventListener("keydown", (event) => {
  if (event.ctrlKey || event.metaKey || event.altKey) return;
  if (event.target.closest("input, textarea, select") || document.body.matches(".editor")) return;
  const target = document.querySelector(`[data-key="${CSS.escape(event.key)}"]`);
  if (!target) return;
  event.preventDefault();
  if (target.matches("input")) target.focus();
  else target.click();
});
