// Refuses files over the limits before they are sent, ticks many authorities at once, and readies the box for a scan.

const upload = document.querySelector("#upload");

function isRefused() {
  const files = [...upload.elements.file.files];
  const { largest, tooLarge, mostFiles, tooMany } = upload.dataset;
  const refusal = document.querySelector("#upload-refusal");
  refusal.textContent = "";
  if (files.reduce((sum, file) => sum + file.size, 0) > Number(largest)) refusal.textContent = tooLarge;
  else if (files.length > Number(mostFiles)) refusal.textContent = tooMany;
  refusal.hidden = !refusal.textContent;
  return !refusal.hidden;
}

function showSending(sending) {
  document.querySelector("#upload-sending").hidden = !sending;
}

if (upload) {
  upload.elements.file.addEventListener("change", isRefused);
  upload.addEventListener("submit", (event) => {
    if (isRefused()) event.preventDefault();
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

const box = document.querySelector("#box");
if (box) {
  const showWaiting = (waiting) => document.querySelector("#box-waiting")?.toggleAttribute("hidden", !waiting);
  box.addEventListener("submit", () => showWaiting(true));
  window.addEventListener("pageshow", () => showWaiting(false));
  // The next scan takes the place of the last.
  if (box.elements.q.value === box.elements.q.defaultValue) box.elements.q.select();
}
