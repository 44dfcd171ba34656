// Keys typed ahead follow the cursor into the frame that creates or mends a linked record, and out of it.
import { byId, form } from "./form.js";
import { holdKeys, passKeys } from "./typeahead.js";

const creator = byId("creator");
const next = (element, type) => new Promise((resolve) => element.addEventListener(type, resolve, { once: true }));

new MutationObserver(() => {
  const frame = creator.querySelector("iframe");
  if (!frame) return;
  // A frame that is still loading would swallow the keys.
  creator.tabIndex = -1;
  creator.focus();
  holdKeys(
    new Promise((resolve, reject) => {
      frame.addEventListener("load", reject);
      frame.addEventListener("editor-ready", () => {
        if (document.activeElement !== frame) frame.contentWindow.focus();
        resolve(passKeys(frame.contentWindow));
      });
    }),
  ).catch(() => {});
}).observe(creator, { childList: true });

addEventListener("keys-passed", () => creator.open && holdKeys(next(creator, "close")));

// In the frame, what is typed after a save is meant for the form beneath, unless the save is refused.
if (frameElement) {
  byId("saver").addEventListener("htmx:afterRequest", () => form.querySelector("[data-created]") && passKeys(parent));
  form.addEventListener("submit", ({ submitter }) => {
    const isSent = !submitter?.hasAttribute("formaction") && !form.querySelector("#question dialog :invalid");
    if (isSent) holdKeys(next(byId("saver"), "htmx:afterRequest"));
  });
}

export const announceReady = () => frameElement?.dispatchEvent(new Event("editor-ready"));
