// Draws the list of links as a tree that spreads left and right of its record.
// Nodes are laid out by flexbox, so no two labels can overlap; only the edges are computed.

const SVG = "http://www.w3.org/2000/svg";
const SIDES = { broader: "left", narrower: "right" };

function make(tag, className, ...children) {
  const element = document.createElement(tag);
  element.className = className;
  element.append(...children);
  return element;
}

const child = (element, selector) => element?.querySelector(`:scope > ${selector}`);
const children = (element, selector) => [...element.querySelectorAll(`:scope > ${selector}`)];
const oneLine = (element) => element.textContent.replace(/\s+/g, " ").trim();

export class Drawing {
  // Maps from each drawn element to its element in the list of links, and back.
  sources = new WeakMap();
  drawn = new WeakMap();
  #sides = new WeakMap();
  #edges = [];
  #firsts = new Map();

  constructor(canvas, list, viewport) {
    Object.assign(this, { canvas, list, viewport });
    this.centre = canvas.querySelector(".graph-centre");
    this.drawn.set(list, this.centre);
  }

  // The node at which a record that is drawn several times is nearest the centre.
  first(number) {
    return this.#firsts.get(number);
  }

  draw() {
    this.#edges = [];
    const rows = this.#branch(this.list, this.centre);
    this.#share(rows);
    for (const side of ["left", "right"]) {
      const mine = rows.filter((row) => this.#sides.get(this.sources.get(row)) === side);
      child(this.canvas, `.graph-${side}`).replaceChildren(...mine);
    }
    this.#markRepeats();
    child(this.canvas, "svg").replaceChildren(...this.#edges.map((edge) => this.#path(edge)));
  }

  // Each group takes the emptier side, the largest first, and then keeps it.
  #share(rows) {
    const weight = (row) => Math.max(1, row.querySelectorAll(".graph-node").length);
    const load = { left: 0, right: 0 };
    const known = (row) => {
      const source = this.sources.get(row);
      return this.#sides.get(source) ?? SIDES[source.dataset.kind];
    };
    const order = (a, b) => Boolean(known(b)) - Boolean(known(a)) || weight(b) - weight(a);
    for (const row of [...rows].sort(order)) {
      const side = known(row) ?? (load.left < load.right ? "left" : "right");
      this.#sides.set(this.sources.get(row), side);
      load[side] += weight(row);
    }
  }

  #row(source, head, rows = []) {
    const row = make("div", "graph-row", head);
    if (rows.length) row.append(make("div", "graph-children", ...rows));
    if (!this.drawn.has(source)) head.classList.add("fresh");
    head.classList.toggle("busy", Boolean(source.lastElementChild?.ariaBusy));
    this.sources.set(row, source).set(head, source);
    this.drawn.set(source, head);
    return row;
  }

  #branch(container, from) {
    const groups = children(container, ".link-groups > .link-group:not([hidden])");
    const rows = groups.map((group) => this.#group(group, from));
    return [...rows, ...this.#footer(container, this.canvas.dataset.more)];
  }

  #group(group, from) {
    const [button, page] = [child(group, ".fold"), child(group, ".link-page")];
    const text = child(button, ".link-label").cloneNode(true);
    const label = make("div", "graph-label", text);
    const count = child(button, ".link-count");
    if (page.hidden || count.textContent !== "1") label.append(count.cloneNode(true));
    label.title = oneLine(button);
    label.dataset.kind = group.dataset.kind;
    label.classList.toggle("folded", page.hidden);
    const inward = "inward" in group.dataset;
    const style = { kind: group.dataset.kind, dashed: "unanswered" in group.dataset };
    this.#edges.push({ ...style, from, to: label, arrow: inward ? "back" : "" });
    if (page.hidden) return this.#row(group, label);
    const rows = children(page, ".link-members > .link-member").map((member) => {
      const row = this.#member(member);
      this.#edges.push({ ...style, from: label, to: row.firstChild, arrow: inward ? "" : "on" });
      return row;
    });
    return this.#row(group, label, [...rows, ...this.#footer(page)]);
  }

  #member(member) {
    const [line, branch] = [child(member, ".link-line"), child(member, ".link-branch")];
    const [type, link] = [child(line, ".type"), child(line, "a")];
    const text = make("span", "graph-text", (link ?? child(line, ".unresolved")).textContent);
    text.dir = "auto";
    const node = make("div", "graph-node", text);
    Object.assign(node.dataset, member.dataset);
    node.title = oneLine(line);
    if (!link) {
      node.classList.add("absent");
      return this.#row(member, node);
    }
    const open = make("a", "graph-open", "↗");
    Object.assign(open, { href: link.href, title: this.canvas.dataset.open, tabIndex: -1 });
    node.prepend(type.cloneNode(true));
    node.append(open);
    node.classList.add(type.classList[1]);
    node.classList.toggle("expanded", !branch.hidden);
    return this.#row(member, node, branch.hidden ? [] : this.#branch(branch, node));
  }

  // The paging links of a list, or its message that it is empty.
  #footer(container, caption = "") {
    const none = child(container, ".link-none");
    if (none) return [this.#row(none, make("div", "graph-note", none.textContent))];
    const steps = child(container, ".link-steps");
    if (!steps) return [];
    const buttons = children(steps, "a").map((step) => {
      const button = make("span", "graph-step", step.textContent);
      this.sources.set(button, step);
      return button;
    });
    return [this.#row(steps, make("div", "graph-note", caption, ...buttons))];
  }

  #markRepeats() {
    const depth = (node) => {
      const row = node.parentElement.closest(".graph-row");
      return row ? 1 + depth(row) : 0;
    };
    const nodes = [...this.canvas.querySelectorAll(".graph-node")];
    const rank = (node) => (node === this.centre ? -2 : node.matches(".expanded") ? -1 : depth(node));
    this.#firsts = new Map();
    for (const node of nodes.sort((a, b) => rank(a) - rank(b))) {
      const first = this.first(node.dataset.number);
      if (!first) this.#firsts.set(node.dataset.number, node);
      else if (!node.matches(".expanded, .absent")) {
        node.classList.add("repeat");
        node.title += `\n${this.canvas.dataset.repeat}`;
      }
    }
  }

  #path({ from, to, kind, dashed, arrow }) {
    const [a, b] = [this.viewport.boxOf(from), this.viewport.boxOf(to)];
    const way = b.left > a.left ? 1 : -1;
    const [start, end] = way > 0 ? [a.right, b.left] : [a.left, b.right];
    const stop = end - (arrow ? 7 * way : 0);
    const bend = (start + stop) / 2;
    const edge = document.createElementNS(SVG, "g");
    edge.dataset.kind = kind;
    const add = (className, d) => {
      const path = edge.appendChild(document.createElementNS(SVG, "path"));
      path.setAttribute("class", className);
      path.setAttribute("d", d);
    };
    const curve = `C${bend} ${a.middle} ${bend} ${b.middle} ${stop} ${b.middle}`;
    add(dashed ? "line dashed" : "line", `M${start} ${a.middle}${curve}H${end - way}`);
    const [tip, base] = arrow === "on" ? [end, stop] : [stop - way, end - way];
    if (arrow) add("arrow", `M${tip} ${b.middle}L${base} ${b.middle - 3.5}v7z`);
    return edge;
  }
}
