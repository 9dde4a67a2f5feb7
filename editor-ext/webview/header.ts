import type { Diagram } from "../src/protocol";
import { canvas, element, post } from "./host";

const breadcrumb = element("trail", HTMLElement);
const aspects = element("aspects", HTMLSelectElement);
const add = element("add", HTMLButtonElement);
const pin = element("pin", HTMLButtonElement);
const save = element("export", HTMLButtonElement);

/** The bar above the diagram. */
export class Header {
  private trail: string[] = [];
  private shown = "";

  constructor() {
    aspects.onchange = () => post({ type: "aspect", aspect: aspects.value });
    add.onclick = () => post({ type: "act", action: "add" });
    save.onclick = () => post({ type: "export" });
    pin.ariaPressed = "false";
    pin.onclick = () => {
      const pinned = pin.ariaPressed !== "true";
      pin.ariaPressed = String(pinned);
      post({ type: "pin", pinned });
    };
  }

  show(diagram: Diagram | undefined, trail: string[]): void {
    this.trail = trail;
    add.disabled = !diagram?.editable;
    save.disabled = !diagram;
    // Making the same controls again would take the focus from them.
    const shown = JSON.stringify([trail, diagram?.aspects]);
    if (shown !== this.shown) {
      this.shown = shown;
      breadcrumb.replaceChildren(...trail.map((name, depth) => this.crumb(name, depth)));
      aspects.replaceChildren(...(diagram?.aspects ?? []).map((name) => new Option(name, name)));
    }
    aspects.hidden = aspects.length === 0;
    aspects.value = diagram?.aspect ?? "";
  }

  ascend(depth = this.trail.length - 2): void {
    if (depth >= 0) post({ type: "ascend", depth });
    canvas.focus();
  }

  private crumb(name: string, depth: number): HTMLElement {
    const button = document.createElement("button");
    button.textContent = name;
    button.onclick = () => this.ascend(depth);
    if (depth === this.trail.length - 1) button.ariaCurrent = "location";
    return button;
  }
}
