import type { MenuContext } from "../src/messages";
import type { Diagram, Item } from "../src/protocol";
import { canvas, post, sheet } from "./host";

/** An item, with its element. */
export interface Shape extends Item {
  id: string;
  element: SVGElement;
}

/** The server's SVG in the page, and the selection in it. */
export class Picture {
  diagram?: Diagram;
  selected?: Shape;
  /** By id, in the order of the SVG. */
  shapes = new Map<string, Shape>();

  show(diagram: Diagram | undefined): void {
    if (diagram?.svg !== this.diagram?.svg) {
      // One swap within a frame, so there is never an empty picture to see.
      sheet.replaceChildren(...(diagram ? [new DOMParser().parseFromString(diagram.svg, "image/svg+xml").documentElement] : []));
    }
    const before = diagram?.model.name === this.diagram?.model.name ? this.selected : undefined;
    this.diagram = diagram;
    this.shapes = new Map();
    const sources = new Set(Object.values(diagram?.items ?? {}).flatMap(({ starts, end }) => (starts ? [end] : [])));
    for (const element of sheet.querySelectorAll<SVGElement>("[data-id]")) {
      const id = element.dataset.id ?? "";
      const item = diagram?.items[id];
      if (!item) continue;
      element.id = `item-${this.shapes.size}`;
      element.role = "option";
      element.ariaLabel = `${item.role} ${item.end ?? item.name}`;
      // Where a whole part is the end of a link, it can be dragged by its block.
      const starts = diagram.editable && (item.role === "part" ? sources.has(item.end) : item.starts === true);
      element.classList.toggle("starts", starts);
      this.shapes.set(id, { ...item, starts, id, element });
    }
    this.select(before && this.shapes.get(before.id));
  }

  /** The item under a point of the window. */
  at({ clientX, clientY }: MouseEvent): Shape | undefined {
    const id = document.elementFromPoint(clientX, clientY)?.closest<SVGElement>("[data-id]")?.dataset.id;
    return id === undefined ? undefined : this.shapes.get(id);
  }

  select(shape: Shape | undefined): void {
    this.selected = shape?.role === "model" ? undefined : shape;
    const touching = new Set(this.selected?.couplings);
    for (const { id, element } of this.shapes.values()) {
      element.ariaSelected = String(id === this.selected?.id);
      element.classList.toggle("touching", touching.has(id));
    }
    canvas.setAttribute("aria-activedescendant", this.selected?.element.id ?? "");
    canvas.dataset.vscodeContext = JSON.stringify({
      codevsItem: this.selected?.id,
      codevsRole: this.selected?.role === "port" && !this.selected.direction ? "end" : (this.selected?.role ?? "model"),
      codevsEditable: this.diagram?.editable,
      codevsLinks: this.selected ? this.selected.starts : [...this.shapes.values()].some(({ starts }) => starts),
    } satisfies MenuContext);
    post({ type: "select", item: this.selected?.id });
  }
}
