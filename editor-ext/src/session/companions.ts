import * as vscode from "vscode";
import { isModel } from "../documents";
import { plain, type Sessions } from "./sessions";

/** The kinds of files that a session holds. */
const sharedName = /\.(devs|ma|vpz|pdm|md|ev|inc|csv)$/i;

/**
 * Keeps the server told of the open files of a joined folder that are no models, such as notes, so that they are edited live too.
 * The language client cannot: it would offer the features of models in them as well.
 */
export function shareCompanions(context: vscode.ExtensionContext, sessions: Sessions): void {
  const { server } = sessions;
  const told = new Set<vscode.TextDocument>();
  const identify = ({ uri }: vscode.TextDocument) => ({ uri: uri.toString() });

  function open(document: vscode.TextDocument): void {
    const { uri, languageId, version } = document;
    const inFolder = sessions.folders.some(({ folder }) => uri.toString().startsWith(`${vscode.Uri.parse(folder).toString()}/`));
    if (told.has(document) || isModel(document) || !inFolder || !sharedName.test(uri.path)) return;
    told.add(document);
    server.tell("textDocument/didOpen", { textDocument: { ...identify(document), languageId, version, text: document.getText() } });
  }

  function change(event: vscode.TextDocumentChangeEvent): void {
    const { document, contentChanges } = event;
    if (!told.has(document) || contentChanges.length === 0) return;
    server.announceReload(event);
    server.tell("textDocument/didChange", {
      textDocument: { ...identify(document), version: document.version },
      contentChanges: contentChanges.map(({ range: { start, end }, text }) => ({ range: { start: plain(start), end: plain(end) }, text })),
    });
  }

  context.subscriptions.push(
    vscode.workspace.onDidOpenTextDocument(open),
    vscode.workspace.onDidChangeTextDocument(change),
    vscode.workspace.onDidSaveTextDocument((document) => told.has(document) && server.tell("textDocument/didSave", { textDocument: identify(document) })),
    vscode.workspace.onDidCloseTextDocument((document) => told.delete(document) && server.tell("textDocument/didClose", { textDocument: identify(document) })),
    sessions.watch(() => sessions.folders.map(({ folder }) => folder), () => vscode.workspace.textDocuments.forEach(open)),
    server.onDidStart(() => {
      told.clear();
      vscode.workspace.textDocuments.forEach(open);
    }),
  );
}
