// Logging in again in a dialog, so that the page and what was typed in it stay.
// The editor's frame may be showing the login page, which does not know whose work is around it.
const { url, probe, username, way } = top.document.getElementById("log-in-again").dataset;
const headers = { "HX-Request": "true" };
// The window of an institutional login has no opener: Cross-Origin-Opener-Policy cuts that tie.
const otherWindows = new BroadcastChannel("login");
let asking = null;

// The CSRF token is read at each request, as a login here or in another tab changes it.
export function csrfToken() {
  return document.cookie.match(/(?:^|; )csrftoken=([^;]*)/)?.[1] ?? "";
}

export function stampForm(form) {
  const field = form.querySelector("[name=csrfmiddlewaretoken]");
  if (field && csrfToken()) field.value = csrfToken();
}

async function formOf(response) {
  const template = document.createElement("template");
  template.innerHTML = await response.text();
  const form = template.content.querySelector("form#login");
  if (!form) throw new Error(`login: ${response.status}`);
  return form;
}

// The provider cannot be framed, so its link opens another window; no popup blocker stops a link.
// Calls `done` once the server says that this page's user is back. Returns the link, if offered.
function offerInstitution(form, done) {
  const offer = form.querySelector("[data-way=institution]");
  if (!offer) return null;
  if (username && way === "password") {
    offer.hidden = true;
    return null;
  }
  if (username) form.querySelector("[data-way=password]").hidden = true;
  offer.querySelector("[data-other-window]").hidden = false;
  async function look() {
    const { user } = (await formOf(await fetch(url, { headers }))).dataset;
    const isBack = username ? user === username : Boolean(user);
    offer.querySelector("[data-someone-else]").hidden = isBack || !user;
    if (isBack) done();
  }
  const heed = () => form.isConnected && look().catch(() => form.querySelector("[data-unreachable]")?.removeAttribute("hidden"));
  otherWindows.onmessage = heed;
  // A page that the browser has put to sleep may miss the message.
  window.onfocus = heed;
  const link = offer.querySelector("a");
  const [start] = link.getAttribute("href").split("?");
  return Object.assign(link, { target: "_blank", href: `${start}?${new URLSearchParams({ again: username })}` });
}

async function show(dialog, response) {
  const form = await formOf(response);
  const link = offerInstitution(form, () => dialog.close("done"));
  // The page holds one person's work, so it is that person who logs in.
  if (username) Object.assign(form.elements.username, { value: username, readOnly: true, autofocus: false });
  dialog.replaceChildren(form);
  if (!dialog.open) dialog.showModal();
  (link ?? form.elements[username ? "password" : "username"]).focus();
}

async function send(dialog, form) {
  const response = await fetch(url, { method: "POST", headers, body: new URLSearchParams(new FormData(form)) });
  if (response.status === 204) dialog.close("done");
  else await show(dialog, response);
}

async function ask() {
  const dialog = Object.assign(document.createElement("dialog"), { className: "narrow" });
  dialog.setAttribute("aria-labelledby", "login-title");
  document.body.append(dialog);
  const closed = new Promise((resolve) => dialog.addEventListener("close", resolve));
  dialog.addEventListener("click", ({ target }) => target.matches("[data-cancel]") && dialog.close());
  dialog.addEventListener("submit", (event) => {
    event.preventDefault();
    send(dialog, event.target).catch(() => (dialog.querySelector("[data-unreachable]").hidden = false));
  });
  try {
    await show(dialog, await fetch(url, { headers }));
    await closed;
  } catch {
    return false;
  } finally {
    dialog.remove();
  }
  if (dialog.returnValue !== "done") return false;
  document.dispatchEvent(new Event("login-renewed"));
  return true;
}

// Resolves to whether the user logged in. Requests that fail together share one dialog.
export function logInAgain() {
  asking ??= ask().finally(() => (asking = null));
  return asking;
}

export async function whenLoggedIn() {
  const response = await fetch(probe, { method: "HEAD", headers });
  return response.status !== 401 || logInAgain();
}

const framedForm = top !== window && document.querySelector("form#login");
if (framedForm) {
  const next = new URL(framedForm.elements.next.value, location);
  offerInstitution(framedForm, () => next.origin === location.origin && location.replace(next))?.focus();
}

if (document.getElementById("logged-in-again")) {
  otherWindows.postMessage("done");
  window.close();
}
