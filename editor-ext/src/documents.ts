import * as vscode from "vscode";
import type { Location, Position, TextDocumentPositionParams } from "vscode-languageclient";
import type { ModelRef } from "./protocol";

/** A VLE file stays XML, so that it keeps whatever else the user has for XML. */
const kinds = [{ language: "devs" }, { language: "cdpp" }, { language: "powerdevs" }, { language: "xml", pattern: "**/*.[vV][pP][zZ]" }];

/** Other schemes are left out, or an old version in a diff would be checked as a model. */
export const models = kinds.flatMap((kind) => ["file", "untitled"].map((scheme) => ({ ...kind, scheme })));

export function isModel(document: vscode.TextDocument): boolean {
  return vscode.languages.match(models, document) > 0;
}

const seen = new WeakSet<vscode.TextDocument>();

/**
 * Makes a `.ma` file CD++, unless it is a Maya scene or the user has said what it is.
 * The manifest cannot do this: there, a claim on an extension wins over any first line.
 */
export async function recognise(document: vscode.TextDocument): Promise<void> {
  if (seen.has(document) || !/\.ma$/i.test(document.uri.path)) return;
  seen.add(document); // choosing another language opens the same document again
  const associations = Object.keys(vscode.workspace.getConfiguration("files", document).get("associations", {}));
  const chosen = associations.some((glob) => vscode.languages.match({ pattern: `**/${glob}` }, document) > 0);
  if (!chosen && !document.lineAt(0).text.startsWith("//Maya ASCII")) {
    await vscode.languages.setTextDocumentLanguage(document, "cdpp");
  }
}

/** The editor of a model that has the focus, or else one that is in sight. */
export function modelEditor(): vscode.TextEditor | undefined {
  return [vscode.window.activeTextEditor, ...vscode.window.visibleTextEditors].find((e) => e && isModel(e.document));
}

export function cursorOf(editor: vscode.TextEditor): TextDocumentPositionParams {
  const { line, character } = editor.selection.active;
  return { textDocument: { uri: editor.document.uri.toString() }, position: { line, character } };
}

/** Where the model with the most lines starts, as a guess at what a file is about. */
export async function longestModel(uri: string): Promise<Position | undefined> {
  const symbols = await vscode.commands.executeCommand<vscode.DocumentSymbol[] | undefined>("vscode.executeDocumentSymbolProvider", vscode.Uri.parse(uri));
  const lines = ({ range }: vscode.DocumentSymbol) => range.end.line - range.start.line;
  const start = symbols?.filter(({ kind }) => kind === vscode.SymbolKind.Class).sort((a, b) => lines(b) - lines(a))[0]?.selectionRange.start;
  return start && { line: start.line, character: start.character };
}

export function rangeOf({ range: { start, end } }: Location): vscode.Range {
  return new vscode.Range(start.line, start.character, end.line, end.character);
}

export function sameUri(a: string, b: string): boolean {
  return vscode.Uri.parse(a).toString() === vscode.Uri.parse(b).toString();
}

/** Shows a file where it or another model is in sight already, and never over the column `keep`. */
export async function showText(uri: string, keep: vscode.ViewColumn | undefined, options: vscode.TextDocumentShowOptions): Promise<vscode.TextEditor> {
  const editor = vscode.window.visibleTextEditors.find((e) => sameUri(e.document.uri.toString(), uri)) ?? modelEditor();
  const viewColumn = editor?.viewColumn ?? (keep === vscode.ViewColumn.One ? vscode.ViewColumn.Two : vscode.ViewColumn.One);
  return vscode.window.showTextDocument(vscode.Uri.parse(uri), { viewColumn, ...options });
}

/** Reports whether any tab shows a file, by itself or in a diff. */
export function hasTab(uri: vscode.Uri): boolean {
  return vscode.window.tabGroups.all.some(({ tabs }) => tabs.some(({ input }) => filesOf(input).some((shown) => shown.toString() === uri.toString())));
}

export function filesOf(input: vscode.Tab["input"]): vscode.Uri[] {
  if (input instanceof vscode.TabInputTextDiff) return [input.original, input.modified];
  return input instanceof vscode.TabInputText ? [input.uri] : [];
}

/** Closes the diffs whose right side is one that `matches`. */
export async function closeDiffs(matches: (uri: vscode.Uri) => boolean): Promise<void> {
  const { tabGroups } = vscode.window;
  await tabGroups.close(tabGroups.all.flatMap(({ tabs }) => tabs).filter(({ input }) => input instanceof vscode.TabInputTextDiff && matches(input.modified)));
}

/** Where to suggest saving something that is made from a model. */
export function besideModel(model: ModelRef, extension: string): vscode.Uri | undefined {
  const source = vscode.Uri.parse(model.uri);
  const folder = source.scheme === "file" ? vscode.Uri.joinPath(source, "..") : vscode.workspace.workspaceFolders?.[0]?.uri;
  return folder && vscode.Uri.joinPath(folder, `${model.name.replace(/[^\p{L}\p{M}\p{N} _-]/gu, "_")}.${extension}`);
}
