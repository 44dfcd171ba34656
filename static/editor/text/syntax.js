// Where the parts of a tagged line stand. It only guides the display: the server reads the text.
const TAG = /^(\s*\\?)([0-9]{3}|[0-9A-Za-z]{3}(?=\s))\s?/;
const DELIMITER = /\\.|\$([a-z0-9]|[\p{L}\p{N}](?= |$))/gu;

// A stretch of a line, without the spaces around it. An empty one stands after the first space.
function trimmed(line, start, end) {
  const raw = line.text.slice(start, end);
  const text = raw.trim();
  const from = line.from + start + (text ? raw.indexOf(text) : Math.min(raw.length, 1));
  return { from, to: from + text.length, text };
}

export function partsOf(line) {
  const found = TAG.exec(line.text);
  if (!found) return { subfields: [], isComment: /^\s*\/\//.test(line.text) };
  const [{ length: start }, lead, written] = found;
  const tag = { ...trimmed(line, lead.length, lead.length + 3), text: written === "LDR" ? "000" : written };
  if (tag.text.startsWith("00")) return { tag, value: trimmed(line, start, line.length), subfields: [] };
  const marks = [...line.text.matchAll(DELIMITER)].filter((mark) => mark[1]);
  const subfields = marks.map((mark, rank) => {
    const end = marks[rank + 1]?.index ?? line.length;
    const value = trimmed(line, mark.index + mark[0].length, end);
    return { code: mark[1], from: line.from + mark.index, end: line.from + end, value };
  });
  const from = line.from + start;
  const text = line.text.slice(start, marks[0]?.index).trimEnd();
  return { tag, indicators: { from, to: from + text.length, text }, subfields };
}

export const subfieldAt = ({ subfields }, at) => subfields.findLast(({ from }) => from < at);

// The Guide as it is typed now, since it decides which tables apply.
export function typedGuide(doc) {
  for (const text of doc.iterLines()) {
    if (/^(000|LDR) .{24}/.test(text)) return { guide: text.slice(4, 28).replaceAll(".", "#") };
  }
  return {};
}
