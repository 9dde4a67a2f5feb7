import { randomUUID } from "node:crypto";
import * as vscode from "vscode";
import { WorkDoneProgress } from "vscode-languageclient/node";
import { besideModel, modelEditor } from "./documents";
import type { ModelRef, RunResult } from "./protocol";
import type { Server } from "./server";

/** Runs models, and shows the report of each in a panel of its own. */
export class Reports {
  private readonly shown = new Map<string, { panel: vscode.WebviewPanel; model: ModelRef; html: string }>();
  private lastUntil = "1 h";

  constructor(private readonly server: Server) {}

  async run(model: ModelRef): Promise<void> {
    let result = await this.simulate(model);
    if (result.needsUntil) {
      const until = await vscode.window.showInputBox({
        title: `Run ${model.name} until`,
        prompt: `${result.summary} Give a model time, such as 90 s or 8 h, or inf to run until you cancel.`,
        value: this.lastUntil,
        ignoreFocusOut: true,
      });
      if (!until?.trim()) return;
      result = await this.simulate(model, (this.lastUntil = until));
    }
    if (result.html) this.show(model, result.html);
  }

  /** Saves the report that has the focus, or else one that is in sight. */
  async save(): Promise<void> {
    const all = [...this.shown.values()];
    const report = all.find(({ panel }) => panel.active) ?? all.find(({ panel }) => panel.visible);
    if (!report) throw new Error("There is no report in sight. “Run”, above a model, makes one.");
    const uri = await vscode.window.showSaveDialog({ defaultUri: besideModel(report.model, "html"), filters: { HTML: ["html"] } });
    if (uri) await vscode.workspace.fs.writeFile(uri, Buffer.from(report.html));
  }

  private async simulate({ uri, name }: ModelRef, until?: string): Promise<RunResult> {
    const options = { location: vscode.ProgressLocation.Notification, title: `Running ${name}`, cancellable: true };
    return vscode.window.withProgress(options, async (progress, cancellation) => {
      const token = randomUUID();
      // Cancelling the request itself would make the client drop the results so far.
      const cancel = () => this.server.tell("window/workDoneProgress/cancel", { token });
      let done = 0;
      cancellation.onCancellationRequested(cancel);
      const listener = (await this.server.start())?.onProgress(WorkDoneProgress.type, token, (step) => {
        if (cancellation.isCancellationRequested) cancel(); // it may have come before the run began
        if (step.kind !== "report") return;
        progress.report({ message: step.message, increment: step.percentage && step.percentage - done });
        done = step.percentage ?? done;
      });
      try {
        const run = { uri, model: name, until, inline: true };
        return await this.server.request("workspace/executeCommand", { command: "codevs.run", arguments: [run], workDoneToken: token });
      } finally {
        listener?.dispose();
      }
    });
  }

  private show(model: ModelRef, html: string): void {
    const key = JSON.stringify([model.uri, model.name]);
    const panel = this.shown.get(key)?.panel ?? this.open(key, model);
    this.shown.set(key, { panel, model, html });
    panel.webview.html = html; // its own policy allows its one style sheet, and nothing else
    panel.reveal(undefined, true);
  }

  private open(key: string, model: ModelRef): vscode.WebviewPanel {
    const text = modelEditor()?.viewColumn;
    const place = { viewColumn: text ? text + 1 : vscode.ViewColumn.Beside, preserveFocus: true };
    const options = { enableScripts: false, enableFindWidget: true, localResourceRoots: [] };
    const panel = vscode.window.createWebviewPanel("codevs.report", `Report: ${model.name}`, place, options);
    panel.onDidDispose(() => this.shown.delete(key));
    return panel;
  }
}
