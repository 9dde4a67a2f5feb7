// A proposal is written in copies of the files, which the server keeps under .codevs/refused.
import path from "node:path";
import * as vscode from "vscode";
import { closeDiffs, sameUri } from "../documents";
import type { Server } from "../server";
import type { Folder } from "./protocol";

const copiesDir = "/.codevs/refused/";

/** Says in the status bar, while a copy is being edited, that it has yet to be sent. */
export function showSendButton(context: vscode.ExtensionContext): void {
  const item = vscode.window.createStatusBarItem("codevs.proposal", vscode.StatusBarAlignment.Left);
  item.name = "codevs proposal";
  item.text = "$(send) Send Proposal…";
  item.tooltip = "Nobody else sees this copy until you send it.";
  item.command = "codevs.session.send";
  item.backgroundColor = new vscode.ThemeColor("statusBarItem.warningBackground");
  const draw = () => (vscode.window.activeTextEditor?.document.uri.path.includes(copiesDir) ? item.show() : item.hide());
  draw();
  context.subscriptions.push(item, vscode.window.onDidChangeActiveTextEditor(draw));
}

/** Opens the change that was last taken back, or else an unchanged copy of the file that `editor` shows. */
export async function startProposal(server: Server, folder: string, editor?: vscode.TextEditor): Promise<void> {
  const { copies } = await server.request("codevs/session/copies", { folder, uri: editor?.document.uri.toString() });
  if (copies.length === 0) await send(server, folder, () => false); // it only deletes files
  for (const { file, uri, copy } of copies) {
    const title = `${path.posix.basename(file)} ↔ Your Proposal`;
    const [left, right, options] = [vscode.Uri.parse(uri), vscode.Uri.parse(copy), { preview: false, selection: editor?.selection }];
    const isNew = await vscode.workspace.fs.stat(left).then(() => false, () => true);
    await (isNew ? vscode.window.showTextDocument(right, options) : vscode.commands.executeCommand("vscode.diff", left, right, title, options));
  }
}

export async function dropChange(server: Server, { folder, unproposed }: Folder): Promise<void> {
  if (unproposed.length === 0) throw new Error("You have no change that waits to be proposed.");
  const detail = "Nobody else has it, so it cannot be brought back.";
  if (!(await vscode.window.showWarningMessage(`Drop your change to ${unproposed.join(", ")}?`, { modal: true, detail }, "Drop"))) return;
  await server.request("codevs/session/drop", { folder });
  await closeDiffs((uri) => uri.path.includes(copiesDir));
}

/** Sends the proposal that a copy is part of. */
export async function sendProposal(server: Server, copy: vscode.Uri | undefined): Promise<void> {
  const at = copy?.path.lastIndexOf(copiesDir) ?? -1;
  if (!copy || at < 0) throw new Error("Start with “codevs: Propose a Change”, in the file that you want changed.");
  const folder = copy.with({ path: copy.path.slice(0, at) }).toString();
  const { copies } = await server.request("codevs/session/copies", { folder });
  const isSent = (uri: vscode.Uri) => copies.some((sent) => sameUri(sent.copy, uri.toString()));
  if (!isSent(copy)) throw new Error("A later change has taken the place of this copy. Start again with “codevs: Propose a Change”.");
  await send(server, folder, isSent);
}

async function send(server: Server, folder: string, isSent: (copy: vscode.Uri) => boolean): Promise<void> {
  const note = await vscode.window.showInputBox({ title: "Send Proposal", prompt: "A note for the owners, if you like.", ignoreFocusOut: true });
  if (note === undefined) return;
  for (const document of vscode.workspace.textDocuments.filter(({ uri, isDirty }) => isDirty && isSent(uri))) {
    if (!(await document.save())) throw new Error(`Nothing was sent, since ${path.basename(document.fileName)} could not be saved.`);
  }
  const { seq } = await server.request("codevs/session/propose", { folder, note });
  await closeDiffs(isSent);
  void vscode.window.showInformationMessage(`Proposal ${seq} is sent. You will be told when it is answered.`);
}
