import { canvas, element, sheet } from "./host";

interface View {
  x: number;
  y: number;
  scale: number;
}

const margin = 12;
const scales = { least: 0.005, most: 8, mostFitted: 1.5, leastUnasked: 0.3, legible: 0.75 };
const readout = element("scale", HTMLElement);

/** Pan and zoom. A diagram fits the panel until the user moves it, and from then on stays put. */
export class Viewport {
  private readonly chosen = new Map<string, View>();
  /** The diagrams that the user has asked to fit, however small that makes them. */
  private readonly whole = new Set<string>();
  private key = "";

  constructor() {
    new ResizeObserver(() => this.apply()).observe(canvas);
  }

  /** Takes up the view that the diagram with this key last had. */
  show(key: string): void {
    this.key = key;
    this.apply();
  }

  /** Keeps the view of a model under its new name. */
  rename(key: string): void {
    const view = this.chosen.get(this.key);
    if (view) this.chosen.set(key, view);
  }

  fit(): void {
    this.chosen.delete(this.key);
    this.whole.add(this.key);
    this.apply();
  }

  pan(dx: number, dy: number): void {
    const { x, y, scale } = this.view();
    this.choose({ x: x + dx, y: y + dy, scale });
  }

  /** Zooms about a point of the window, or else the middle. */
  zoom(factor: number, about?: { clientX: number; clientY: number }): void {
    const box = canvas.getBoundingClientRect();
    const [px, py] = about ? [about.clientX - box.left, about.clientY - box.top] : [box.width / 2, box.height / 2];
    const old = this.view();
    const scale = Math.min(Math.max(old.scale * factor, Math.min(scales.least, old.scale)), scales.most);
    this.choose({ x: px - ((px - old.x) * scale) / old.scale, y: py - ((py - old.y) * scale) / old.scale, scale });
  }

  /** Pans to a shape if it is out of sight. */
  reveal(shape: Element): void {
    const [box, { left, right, top, bottom }] = [canvas.getBoundingClientRect(), shape.getBoundingClientRect()];
    if (right < box.left || left > box.right || bottom < box.top || top > box.bottom) {
      this.pan((box.left + box.right - left - right) / 2, (box.top + box.bottom - top - bottom) / 2);
    }
  }

  private choose(view: View): void {
    this.chosen.set(this.key, view);
    this.apply();
  }

  private view(): View {
    const chosen = this.chosen.get(this.key);
    if (chosen) return chosen;
    const [width, height] = [sheet.offsetWidth || 1, sheet.offsetHeight || 1];
    const room = (length: number) => Math.max(length - 2 * margin, 1);
    const scale = Math.min(room(canvas.clientWidth) / width, room(canvas.clientHeight) / height, scales.mostFitted);
    if (scale < scales.leastUnasked && !this.whole.has(this.key)) return { x: margin, y: margin, scale: scales.legible };
    return { x: (canvas.clientWidth - width * scale) / 2, y: (canvas.clientHeight - height * scale) / 2, scale };
  }

  private apply(): void {
    const { x, y, scale } = this.view();
    sheet.style.transform = `translate(${x}px, ${y}px) scale(${scale})`;
    readout.textContent = `${Math.round(scale * 100)}%`;
  }
}
