// Fetches CodeMirror when text mode first opens, and lays it over the plain text field.
import { byId, form } from "./form.js";

let shown = null;
let composing = null;

async function follow() {
  if (shown && !shown.dom.isConnected) {
    shown.destroy();
    shown = null;
  }
  const text = byId("text");
  if (!text || shown) return;
  // If it cannot be fetched, the plain field goes on serving.
  const module = await import("./text/view.js").catch(console.warn);
  if (module && text.isConnected && !shown && composing !== text) shown = module.mount(text);
}

// Moving the focus would drop a character that is being composed.
form.addEventListener("compositionstart", ({ target }) => (composing = target));
form.addEventListener("compositionend", () => {
  composing = null;
  setTimeout(follow);
});

new MutationObserver(follow).observe(byId("sheet").parentElement, { childList: true });
follow();
