import * as vscode from "vscode";
import type { Position } from "vscode-languageclient";
import { filesOf, hasTab, sameUri } from "../documents";
import type { ModelRef } from "../protocol";
import type { Server } from "../server";
import type { Folder, Participant, Status } from "./protocol";

/** The manifest has this many colours for participants. */
const colours = 6;

export function colourOf({ seat }: Pick<Participant, "seat">): string {
  return `codevs.participant${(seat % colours) + 1}`;
}

export function positionOf({ line, character }: Position): vscode.Position {
  return new vscode.Position(line, character);
}

export function plain({ line, character }: vscode.Position): Position {
  return { line, character };
}

/** What the server says of its sessions. It tells the server where the user is. */
export class Sessions {
  folders: Folder[] = [];
  private readonly changed = new vscode.EventEmitter<void>();
  /** Fires with each step, and each move of a cursor. */
  readonly onDidChange = this.changed.event;

  constructor(context: vscode.ExtensionContext, readonly server: Server) {
    const shared = () => this.folderOf(vscode.window.activeTextEditor?.document) && vscode.window.activeTextEditor?.document.uri.toString();
    context.subscriptions.push(
      this.changed,
      server.onDidChangeSessions((status) => this.take(status)),
      this.watch(shared, () => this.turn()),
      this.watch(() => this.folders.length > 0, (any) => void vscode.commands.executeCommand("setContext", "codevs.inSession", any)),
      vscode.window.tabGroups.onDidChangeTabs(({ closed }) => closed.forEach((tab) => this.dismiss(tab))),
      vscode.window.onDidChangeActiveTextEditor(() => this.turn()),
      vscode.window.onDidChangeTextEditorSelection(({ textEditor }) => this.select(textEditor)),
    );
  }

  /** Calls `react` when what `read` gives has changed. */
  watch<T>(read: () => T, react: (value: T) => void): vscode.Disposable {
    let last = JSON.stringify(read());
    return this.onDidChange(() => {
      const value = read();
      if (last !== (last = JSON.stringify(value))) react(value);
    });
  }

  get participants(): Participant[] {
    return this.folders.flatMap(({ participants }) => participants);
  }

  /** Calls `react` when someone has come, gone, or turned to another file or model. */
  onDidRegroup(react: () => void): vscode.Disposable {
    return this.watch(() => this.participants.map(({ seat, name, uri, model }) => [seat, name, uri, model]), react);
  }

  inModel(ref: ModelRef | undefined): Participant[] {
    return this.participants.filter(({ uri, model }) => ref && uri && model === ref.name && sameUri(uri, ref.uri));
  }

  /** The session that a document takes part in. */
  folderOf(document: vscode.TextDocument | undefined): Folder | undefined {
    return document && this.folders.find(({ documents }) => documents.includes(document.uri.toString()));
  }

  /** Undoes or redoes in the active editor: in a session, the user's own edits only. */
  async history(direction: "undo" | "redo"): Promise<void> {
    const editor = vscode.window.activeTextEditor;
    const textDocument = editor && this.folderOf(editor.document) && { uri: editor.document.uri.toString() };
    const result = textDocument && (await this.server.request(`codevs/session/${direction}`, { textDocument }));
    if (!editor || !result?.shared) {
      await vscode.commands.executeCommand(direction);
    } else if (result.position) {
      const at = positionOf(result.position);
      editor.selection = new vscode.Selection(at, at);
      editor.revealRange(editor.selection, vscode.TextEditorRevealType.InCenterIfOutsideViewport);
    } else {
      vscode.window.setStatusBarMessage(`Nothing of yours to ${direction}`, 3000);
    }
  }

  private take({ folders }: Status): void {
    this.folders = folders;
    this.changed.fire();
  }

  private dismiss({ input }: vscode.Tab): void {
    for (const uri of this.folders.length > 0 ? filesOf(input) : []) {
      if (!hasTab(uri)) this.server.tell("codevs/session/didDismiss", { textDocument: { uri: uri.toString() } });
    }
  }

  private turn(): void {
    const editor = vscode.window.activeTextEditor;
    void vscode.commands.executeCommand("setContext", "codevs.shared", this.folderOf(editor?.document) !== undefined);
    if (editor) this.select(editor);
  }

  private select(editor: vscode.TextEditor): void {
    if (editor !== vscode.window.activeTextEditor || !this.folderOf(editor.document)) return;
    const selections = editor.selections.map(({ anchor, active }) => ({ anchor: plain(anchor), active: plain(active) }));
    this.server.tell("codevs/session/didSelect", { textDocument: { uri: editor.document.uri.toString() }, selections });
  }
}
