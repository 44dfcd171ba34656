// Logging in again in a dialog, so that the page and what was typed in it stay.
const { url, probe, username } = document.getElementById("log-in-again").dataset;
const headers = { "HX-Request": "true" };
let asking = null;

// The CSRF token is read at each request, as a login here or in another tab changes it.
export function csrfToken() {
  return document.cookie.match(/(?:^|; )csrftoken=([^;]*)/)?.[1] ?? "";
}

export function stampForm(form) {
  const field = form.querySelector("[name=csrfmiddlewaretoken]");
  if (field && csrfToken()) field.value = csrfToken();
}

async function show(dialog, response) {
  const template = document.createElement("template");
  template.innerHTML = await response.text();
  const form = template.content.querySelector("form#login");
  if (!form) throw new Error(`login: ${response.status}`);
  // The page holds one person's work, so it is that person who logs in.
  if (username) Object.assign(form.elements.username, { value: username, readOnly: true, autofocus: false });
  dialog.replaceChildren(form);
  if (!dialog.open) dialog.showModal();
  form.elements[username ? "password" : "username"].focus();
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
