// "Save and next" and "Skip". Both send the editor's whole form, as a save does.
import { byId, form } from "../editor/form.js";

const reason = byId("skip-reason");
let focusBefore = null;

// The page opens at the finding, so word of the previous record would be out of sight at its top.
byId("campaign").before(...document.querySelectorAll("main > .notice"));

function showSkipping(isShown) {
  if (isShown && document.activeElement !== reason) focusBefore = document.activeElement;
  byId("skipping").hidden = !isShown;
  byId("ask-reason").ariaExpanded = isShown;
  (isShown ? reason : focusBefore)?.focus();
}

byId("ask-reason").addEventListener("click", () => showSkipping(byId("skipping").hidden));

byId("skip").addEventListener("click", (event) => {
  reason.value = reason.value.trim();
  if (!reason.reportValidity()) event.preventDefault();
});

function actionFor({ key, target, ctrlKey, metaKey, altKey, shiftKey, isComposing }) {
  if (isComposing || altKey) return null;
  if (target === reason && key === "Escape") return () => showSkipping(false);
  if (key !== "Enter") return null;
  if (target === reason) return () => byId("skip").click();
  if (!(ctrlKey || metaKey) || target.closest("dialog")) return null;
  return shiftKey ? () => showSkipping(true) : () => form.requestSubmit(byId("onward"));
}

// It listens first, since lists and the text have their own use for Enter.
document.addEventListener(
  "keydown",
  (event) => {
    const action = actionFor(event);
    if (!action) return;
    event.preventDefault();
    event.stopPropagation();
    // A key that is held down must not finish one record after another.
    if (!event.repeat) action();
  },
  true,
);
