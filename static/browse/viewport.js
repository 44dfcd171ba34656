// Moves and zooms a canvas inside a window, by mouse, touch and keyboard.

const [LEAST, MOST] = [0.15, 2];
const MARGIN = 20;
const DRAG = 5;
const MOVES = { ArrowLeft: [1, 0], ArrowRight: [-1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };

export class Viewport {
  x = 0;
  y = 0;
  scale = 1;
  #pointers = new Map();
  #dragged = false;

  constructor(frame, canvas) {
    Object.assign(this, { frame, canvas });
    frame.addEventListener("wheel", (event) => this.#wheel(event), { passive: false });
    frame.addEventListener("keydown", (event) => {
      if (!(event.ctrlKey || event.metaKey || event.altKey) && this.press(event.key)) {
        event.preventDefault();
      }
    });
    frame.addEventListener("pointerdown", (event) => {
      if (event.button) return;
      this.#dragged = false;
      this.#pointers.set(event.pointerId, event);
    });
    frame.addEventListener("dragstart", (event) => event.preventDefault());
    addEventListener("pointermove", (event) => this.#drag(event));
    for (const type of ["pointerup", "pointercancel"]) {
      addEventListener(type, (event) => this.#pointers.delete(event.pointerId));
    }
    // The click that ends a drag must not expand or open what the pointer is on.
    const swallow = (event) => {
      if (!this.#dragged) return;
      event.preventDefault();
      event.stopPropagation();
    };
    frame.addEventListener("click", swallow, { capture: true });
  }

  // Where an element lies on the canvas, whatever the zoom.
  boxOf(element) {
    const { offsetLeft: left, offsetTop: top, offsetWidth: width, offsetHeight: height } = element;
    return { left, top, width, height, right: left + width, middle: top + height / 2 };
  }

  press(key) {
    if (MOVES[key]) this.move(MOVES[key][0] * 80, MOVES[key][1] * 80, true);
    else if (key === "+" || key === "=") this.zoom(1.25);
    else if (key === "-") this.zoom(0.8);
    else if (key === "0") this.fit(LEAST, true);
    else return false;
    return true;
  }

  move(dx, dy, gliding = false) {
    this.x += dx;
    this.y += dy;
    this.canvas.classList.toggle("gliding", gliding);
    this.canvas.style.transform = `translate(${this.x}px, ${this.y}px) scale(${this.scale})`;
  }

  zoom(factor, point) {
    const frame = this.frame.getBoundingClientRect();
    const x = point ? point.clientX - frame.left : frame.width / 2;
    const y = point ? point.clientY - frame.top : frame.height / 2;
    const ratio = Math.min(MOST, Math.max(LEAST, this.scale * factor)) / this.scale;
    this.scale *= ratio;
    this.move((x - this.x) * (1 - ratio), (y - this.y) * (1 - ratio), !point);
  }

  // Shows the whole canvas, unless that takes a scale below `least`.
  fit(least, gliding = false) {
    const { offsetWidth: width, offsetHeight: height } = this.canvas;
    const { clientWidth, clientHeight } = this.frame;
    const room = Math.min((clientWidth - 2 * MARGIN) / width, (clientHeight - 2 * MARGIN) / height);
    this.scale = Math.min(1, Math.max(least, room));
    this.x = (clientWidth - width * this.scale) / 2;
    this.y = (clientHeight - height * this.scale) / 2;
    this.move(0, 0, gliding);
  }

  // Moves as little as will bring an element into view, zooming out no further than `least`.
  reveal(element, least = this.scale) {
    const box = this.boxOf(element);
    const { clientWidth: width, clientHeight: height } = this.frame;
    const room = Math.min((width - 2 * MARGIN) / box.width, (height - 2 * MARGIN) / box.height);
    this.zoom(Math.min(1, Math.max(room, least) / this.scale));
    const shift = (start, size, length) => {
      if (size > length - 2 * MARGIN) return (length - size) / 2 - start;
      return Math.max(0, MARGIN - start) - Math.max(0, start + size + MARGIN - length);
    };
    this.move(
      shift(this.x + box.left * this.scale, box.width * this.scale, width),
      shift(this.y + box.top * this.scale, box.height * this.scale, height),
      true,
    );
  }

  #wheel(event) {
    event.preventDefault();
    const pixels = event.deltaY * (event.deltaMode ? 30 : 1);
    this.zoom(Math.exp(-pixels * (event.ctrlKey ? 0.008 : 0.0015)), event);
  }

  #drag(event) {
    const last = this.#pointers.get(event.pointerId);
    if (!last) return;
    const distance = (a, b) => Math.hypot(a.clientX - b.clientX, a.clientY - b.clientY);
    if (!this.#dragged && distance(event, last) < DRAG) return;
    this.#dragged = true;
    this.#pointers.set(event.pointerId, event);
    const other = [...this.#pointers.values()].find((each) => each !== event);
    if (other) this.zoom(distance(event, other) / (distance(last, other) || 1), other);
    else this.move(event.clientX - last.clientX, event.clientY - last.clientY);
  }
}
