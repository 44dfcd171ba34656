// Refuses a file over the limit before it is sent, and ticks many authorities at once.

const upload = document.querySelector("#upload");

function isTooLarge() {
  const tooLarge = upload.elements.file.files[0]?.size > Number(upload.dataset.largest);
  const refusal = document.querySelector("#upload-refusal");
  refusal.textContent = tooLarge ? upload.dataset.tooLarge : "";
  refusal.hidden = !tooLarge;
  return tooLarge;
}

function showSending(sending) {
  document.querySelector("#upload-sending").hidden = !sending;
}

if (upload) {
  upload.elements.file.addEventListener("change", isTooLarge);
  upload.addEventListener("submit", (event) => {
    if (isTooLarge()) event.preventDefault();
    else showSending(true);
  });
  // Going back may restore the page as it was left.
  window.addEventListener("pageshow", () => showSending(false));
}

document.addEventListener("click", ({ target }) => {
  if (!target.matches("[data-tick]")) return;
  for (const box of target.closest("fieldset").querySelectorAll("[type=checkbox]")) {
    box.checked = target.dataset.tick === "all";
  }
});
