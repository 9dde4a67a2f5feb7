import { canvas, element, post, say } from "./host";
import type { Picture, Shape } from "./picture";

const band = element("band-line", SVGElement);

/** A link that is being dragged. */
export class Linking {
  private source?: Shape;
  private refusals = new Map<string, string>();
  private pointer?: MouseEvent;

  constructor(private readonly picture: Picture) {}

  get active(): boolean {
    return this.source !== undefined;
  }

  /** Starts a link, or after the picture has changed, goes on with it. */
  start(source: Shape): void {
    this.source = source;
    canvas.classList.add("linking");
    post({ type: "targets", item: source.id });
  }

  /** Finds the source again in a new picture. */
  resume(): void {
    if (!this.source) return;
    const source = this.picture.shapes.get(this.source.id);
    if (source) this.start(source);
    else this.cancel();
  }

  judge(source: string, refusals: Record<string, string>): void {
    if (source !== this.source?.id) return;
    this.refusals = new Map(Object.entries(refusals));
    for (const { id, end, element } of this.picture.shapes.values()) {
      element.classList.toggle("illegal", id !== source && this.refusals.has(id));
      element.classList.toggle("legal", end !== undefined && !this.refusals.has(id));
    }
    if (this.pointer) this.move(this.pointer);
  }

  move(event: MouseEvent): void {
    if (!this.source) return;
    this.pointer = event;
    const from = (this.source.element.querySelector(".pin, .block") ?? this.source.element).getBoundingClientRect();
    band.setAttribute("d", `M${from.x + from.width / 2} ${from.y + from.height / 2}L${event.clientX} ${event.clientY}`);
    const target = this.target(event);
    const refusal = target && this.refusals.get(target.id);
    canvas.classList.toggle("refusing", refusal !== undefined);
    say(refusal ?? `Link ${this.source.end ?? ""} to ${target?.end ?? "…"}`, refusal !== undefined);
  }

  drop(event: MouseEvent): void {
    const [source, target] = [this.source?.end, this.target(event)];
    const refusal = target && this.refusals.get(target.id);
    this.cancel();
    if (refusal !== undefined) say(`Not linked: ${refusal}`, true);
    else if (source !== undefined && target?.end !== undefined) post({ type: "link", source, target: target.end });
  }

  cancel(): void {
    this.source = this.pointer = undefined;
    this.refusals.clear();
    band.removeAttribute("d");
    canvas.classList.remove("linking", "refusing");
    for (const { element } of this.picture.shapes.values()) element.classList.remove("legal", "illegal");
    say("");
  }

  private target(event: MouseEvent): Shape | undefined {
    const shape = this.picture.at(event);
    return shape?.end !== undefined && shape.id !== this.source?.id ? shape : undefined;
  }
}
