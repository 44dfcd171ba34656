// A date is typed in one box, in any usual way, and stored as eight digits with zeros for what is not known.
import { form } from "./form.js";

const plain = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();
const MONTHS = ["fr", "en"].flatMap((language) =>
  Array.from({ length: 12 }, (_, at) => plain(new Date(2000, at).toLocaleString(language, { month: "long" }))),
);

function monthNumber(word) {
  const found = new Set(MONTHS.flatMap((name, at) => (name.startsWith(word) ? (at % 12) + 1 : [])));
  return found.size === 1 ? `${[...found][0]}` : word;
}

// Text that is no date is kept as typed, for the check to report.
function stored(typed) {
  if (/^\d[\d.]{3}(\d\d)?$/.test(typed)) return typed.padEnd(8, "0");
  const words = plain(typed).replace(/(?<=\d)(er|st|nd|rd|th)\b/, "").split(/[\s/.,-]+/).filter(Boolean);
  if (/^[a-z]/.test(words[0]) && words.length === 3) words.unshift(...words.splice(1, 1));
  if (words[0]?.length !== 4 || /\D/.test(words[0])) words.reverse();
  const [year, month = "", day = "", more] = words;
  const digits = year + (/^[a-z]{3}/.test(month) ? monthNumber(month) : month).padStart(2, "0") + day.padStart(2, "0");
  return !more && year?.length === 4 && /^\d{8}$/.test(digits) ? digits : typed;
}

export function showDate(box) {
  const { value } = box.previousElementSibling;
  if (box === document.activeElement && stored(box.value.trim()) === value) return;
  box.value = /^\d[\d.]{3}\d{4}$/.test(value) ? value.replace(/(.{4})(..)(..)/, "$1-$2-$3").replace(/(-00)+$/, "") : value;
  if (stored(box.value) !== value) box.value = value;
}

form.addEventListener("input", ({ target }) => {
  if (target.nextElementSibling?.matches("[data-date]")) showDate(target.nextElementSibling);
  if (!target.matches("[data-date]")) return;
  const hidden = target.previousElementSibling;
  hidden.value = stored(target.value.trim());
  hidden.dispatchEvent(new Event("input", { bubbles: true }));
});
