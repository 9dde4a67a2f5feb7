import * as vscode from "vscode";
import { isModel } from "./documents";
import type { Diagram, Operation, Scope } from "./protocol";
import { messageOf, type Server } from "./server";

/** The fields of an operation that say where it acts. */
export function within({ model, aspect }: Scope): Pick<Operation, "uri" | "model" | "aspect"> {
  return { uri: model.uri, model: model.name, aspect };
}

/** Has the server carry out operations, and remembers which file each one changed. */
export class Operations {
  private readonly history = { undo: [] as string[], redo: [] as string[] };
  private readonly applied = new vscode.EventEmitter<string>();
  /** Fires with the summary of an operation. */
  readonly onDidApply = this.applied.event;

  constructor(readonly server: Server) {}

  async apply(operation: Operation): Promise<void> {
    let changed: string | undefined;
    const listener = vscode.workspace.onDidChangeTextDocument(({ document }) => {
      if (isModel(document)) changed ??= document.uri.toString();
    });
    try {
      const { summary } = await this.server.request("workspace/executeCommand", { command: `codevs.${operation.op}`, arguments: [operation] });
      this.history.undo.push(changed ?? operation.uri);
      this.history.redo = [];
      vscode.window.setStatusBarMessage(summary, 5000);
      this.applied.fire(summary);
    } finally {
      listener.dispose();
    }
  }

  /** Why an operation would be refused, if it would. */
  refusal(operation: Operation): Promise<string | undefined> {
    return this.server.request("codevs/plan", operation).then(() => undefined, messageOf);
  }

  /** For each item that a link from `source` must not end at, by its id, why. */
  async refusals({ model, aspect, items }: Diagram, source: string): Promise<Map<string, string>> {
    const ends = Object.entries(items).flatMap(([id, { end, ...item }]) => (end === undefined ? [] : [{ id, end, ...item }]));
    const targets = [...new Set(ends.map(({ end }) => end))];
    const answer = await this.server.request("codevs/targets", { model, aspect, source, targets });
    const byEnd = new Map(Object.entries(answer.refusals));
    const refusals = new Map<string, string>();
    for (const { id, end, direction, starts } of ends) {
      // An input and an output may share a name, and the server has judged the one that can be a target.
      const refusal = byEnd.get(end) ?? (direction && starts ? "A link can start at this port, but not end there." : undefined);
      if (refusal !== undefined) refusals.set(id, refusal);
    }
    return refusals;
  }

  /** The file in whose own history the next undo or redo lies, if an operation put it there. */
  step(direction: "undo" | "redo"): string | undefined {
    const uri = this.history[direction].pop();
    if (uri) this.history[direction === "undo" ? "redo" : "undo"].push(uri);
    return uri;
  }
}
