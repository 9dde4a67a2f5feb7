import type { TextDocumentPositionParams } from "vscode-languageclient";
import { longestModel, sameUri } from "./documents";
import type { Diagram, Scope } from "./protocol";
import type { Server } from "./server";
import { sameModel } from "./subject";

/** The diagram that is shown, and the way down to it. Calls must not overlap. */
export class Trail {
  /** The last is the one shown. */
  steps: Scope[] = [];
  diagram?: Diagram;

  constructor(private readonly server: Server) {}

  /** Goes to a model, back along the trail if it is on it. Where there is none, it stays. */
  async go(to: Scope | TextDocumentPositionParams): Promise<boolean> {
    const diagram = await this.server.request("codevs/diagram", to);
    if (diagram) this.enter(diagram, Math.max(0, this.steps.findIndex((step) => sameModel(step.model, diagram.model))));
    return diagram !== null;
  }

  /** Goes to the model at a cursor. Between models it stays, unless that would show another file's. */
  async follow(cursor: TextDocumentPositionParams): Promise<void> {
    if (await this.go(cursor)) return;
    const { textDocument } = cursor;
    const position = this.diagram && sameUri(this.diagram.model.uri, textDocument.uri) ? undefined : await longestModel(textDocument.uri);
    if (!position || !(await this.go({ textDocument, position }))) await this.refresh();
  }

  async descend(to: Scope): Promise<boolean> {
    const diagram = await this.server.request("codevs/diagram", to);
    if (diagram) this.enter(diagram, this.steps.length);
    return diagram !== null;
  }

  /** Fetches the shown model again. One that has been renamed is found by its place. */
  async refresh(): Promise<void> {
    const last = this.steps.at(-1);
    if (!last) return;
    const place = this.location;
    this.diagram =
      (await this.server.request("codevs/diagram", last)) ??
      (last.aspect ? await this.server.request("codevs/diagram", { model: last.model }) : null) ??
      (place && (await this.server.request("codevs/diagram", { textDocument: { uri: place.uri }, position: place.range.start }))) ??
      undefined;
    if (this.diagram) this.enter(this.diagram, this.steps.length - 1);
  }

  /** Where the shown model is declared. */
  get location() {
    return Object.values(this.diagram?.items ?? {}).find((item) => item.role === "model")?.location;
  }

  private enter(diagram: Diagram, depth: number): void {
    this.diagram = diagram;
    this.steps = [...this.steps.slice(0, depth), { model: diagram.model, aspect: diagram.aspect }];
  }
}
