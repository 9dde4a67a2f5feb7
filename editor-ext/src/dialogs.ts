// Each dialog asks for the operands of one operation. What may be chosen, and
// whether an answer will do, is the server's to say.
import * as vscode from "vscode";
import { modelEditor } from "./documents";
import { type Operations, within } from "./operations";
import type { Item, Operation } from "./protocol";
import { modelSubject, type Subject } from "./subject";

/** Gives undefined if the user gives up. */
export type Dialog = (operations: Operations, subject: Subject) => Promise<Operation | undefined>;

/** A webview takes the focus back late, which on a busy machine would close the next prompt. */
const ignoreFocusOut = true;

async function pick<T extends vscode.QuickPickItem>(title: string, items: T[], none: string): Promise<T | undefined> {
  if (items.length === 0) throw new Error(none);
  return vscode.window.showQuickPick(items, { title, matchOnDescription: true, ignoreFocusOut });
}

/** Asks for the last operand, and shows a refusal while it is typed. */
async function ask(
  operations: Operations,
  options: vscode.InputBoxOptions,
  complete: (answer: string) => Operation,
): Promise<Operation | undefined> {
  const answer = await vscode.window.showInputBox({
    ...options,
    ignoreFocusOut,
    validateInput: (text) => (text.trim() && text !== options.value ? operations.refusal(complete(text.trim())) : undefined),
  });
  return answer?.trim() && answer !== options.value ? complete(answer.trim()) : undefined;
}

function insideOf({ inside, name }: Subject) {
  if (!inside) throw new Error(`${name} has no model that can be changed.`);
  return inside;
}

export async function addModel(operations: Operations, near?: Subject): Promise<Operation | undefined> {
  const uri = near?.home.model.uri ?? (await pickFile());
  if (!uri) return undefined;
  const { kinds } = await operations.server.request("codevs/additions", { uri });
  const kind = await pick("Add a model", kinds.map((label) => ({ label })), "No model can be added to this file.");
  return kind && ask(operations, { title: `Name of the new ${kind.label}` }, (name) => ({ op: "add", uri, kind: kind.label, name }));
}

async function pickFile(): Promise<string | undefined> {
  const document = modelEditor()?.document;
  if (document?.languageId === "devs") return document.uri.toString();
  const files = (await vscode.workspace.findFiles("**/*.devs")).map((uri) => ({ label: vscode.workspace.asRelativePath(uri), uri }));
  return (await pick("File for the new model", files, "A model needs a file: create one whose name ends in .devs."))?.uri.toString();
}

const memberLabels: Record<string, string> = { part: "Part", in: "Input port", out: "Output port" };

const add: Dialog = async (operations, subject) => {
  const scope = insideOf(subject);
  const { uri, name: model } = scope.model;
  const { kinds, models, types } = await operations.server.request("codevs/additions", { uri, model });
  const members = kinds.map((member) => ({ label: memberLabels[member] ?? member, member }));
  const kind = (await pick(`Add to ${model}`, members, `${model} takes neither parts nor ports.`))?.member;
  if (!kind) return undefined;
  const type =
    kind === "part"
      ? await pick("Model of the part", models.map((m) => ({ label: m.name, description: m.kind })), `There is no model yet that ${model} may hold.`)
      : await pick("Type of the port", [...new Set(["any", ...types])].map((label) => ({ label })), "");
  if (!type) return undefined;
  return ask(operations, { title: `Name of the new ${kind === "part" ? type.label : "port"}` }, (name) => ({
    op: "add",
    ...within(kind === "part" ? scope : { model: scope.model }),
    kind,
    name,
    type: kind !== "part" && type.label === "any" ? undefined : type.label,
  }));
};

const link: Dialog = async (operations, subject) => {
  const diagram = await operations.server.request("codevs/diagram", subject.drawnIn ?? subject.home);
  if (!diagram) throw new Error(`${subject.home.model.name} is gone.`);
  const items = Object.entries(diagram.items);
  const ends = (keep: (item: Item, id: string) => boolean | undefined) =>
    [...new Set(items.flatMap(([id, item]) => (item.end !== undefined && keep(item, id) ? [item.end] : [])))].map((label) => ({ label }));

  const sources = ends((item) => item.starts);
  const source = (
    sources.find(({ label }) => label === subject.item?.end) ?? (await pick("Link from", sources, `No link can start in ${diagram.model.name}.`))
  )?.label;
  if (source === undefined) return undefined;
  const refusals = await operations.refusals(diagram, source);
  const target = await pick(`Link ${source} to`, ends((_, id) => !refusals.has(id)), `There is nothing that ${source} may be linked to.`);
  return target && { op: "link", ...within(diagram), source, target: target.label };
};

const rename: Dialog = async (operations, { role, name, home, item }) => {
  if (["coupling", "call", "transition", "end"].includes(role)) throw new Error("Select something that has a name of its own to rename it.");
  const member = role === "model" ? { aspect: undefined } : { name, kind: item?.direction ?? role };
  return ask(operations, { title: `Rename ${name}`, value: name }, (newName) => ({ op: "rename", ...within(home), ...member, newName }));
};

const copy: Dialog = async (operations, { role, name, home }) => {
  if (role !== "model" && role !== "part") throw new Error("Only a model or a part can be copied.");
  const member = role === "part" ? { name } : { aspect: undefined };
  return ask(operations, { title: `Name for the copy of ${name}` }, (newName) => ({ op: "copy", ...within(home), ...member, newName }));
};

const set: Dialog = async (operations, { role, name, home, item }) => {
  const operation: Operation = { op: "set", ...within(home), name };
  if (role === "port") {
    return ask(operations, { title: `Type of ${name}` }, (value) => ({ ...operation, kind: item?.direction, value }));
  }
  if (role !== "part") throw new Error("Select a part or a port to set something of it.");
  const what = await pick(`Set, of ${name}`, [{ label: "Argument" }, { label: "Multiplicity" }], "");
  if (what?.label !== "Argument") {
    return what && ask(operations, { title: `Multiplicity of ${name}` }, (value) => ({ ...operation, value }));
  }
  const parameter = (await vscode.window.showInputBox({ title: `Parameter of ${name}`, ignoreFocusOut }))?.trim();
  return parameter ? ask(operations, { title: `Value of ${parameter}` }, (value) => ({ ...operation, parameter, value })) : undefined;
};

const deleteModel: Dialog = async (operations, subject) => {
  const { model } = insideOf(subject);
  const operation: Operation = { op: "delete", ...within({ model }) };
  const { cuts } = await operations.server.request("codevs/plan", operation);
  const detail =
    cuts === 0 ? "No part uses it." : cuts === 1 ? "1 part uses it, and goes too, with its couplings." : `${cuts} parts use it, and go too, with their couplings.`;
  return (await vscode.window.showWarningMessage(`Delete ${model.name}?`, { modal: true, detail }, "Delete")) && operation;
};

/** Takes the subject away, by whichever operation does that to its kind. */
const discard: Dialog = async (operations, subject) => {
  const { role, name, home, item } = subject;
  switch (role) {
    case "model":
      return deleteModel(operations, subject);
    case "part":
      return { op: "cut", ...within(home), name };
    case "port":
      return { op: "remove", ...within({ model: home.model }), kind: item?.direction, name };
    case "coupling":
      return { op: "remove", ...within(home), source: item?.source, target: item?.target };
    default:
      throw new Error("Only models, parts, ports and couplings can be removed here; edit the text for the rest.");
  }
};

function only(roles: Subject["role"][], dialog: Dialog): Dialog {
  return (operations, subject) => {
    if (!roles.includes(subject.role)) throw new Error(`Select a ${roles.join(" or a ")} first.`);
    return dialog(operations, subject);
  };
}

/** By the last word of their commands. */
export const dialogs: Record<string, Dialog> = {
  add,
  link,
  rename,
  copy,
  set,
  discard,
  cut: only(["part"], discard),
  remove: only(["port", "coupling"], discard),
  delete: deleteModel,
  renameModel: (operations, part) => rename(operations, modelSubject(insideOf(part))),
  copyModel: (operations, part) => copy(operations, modelSubject(insideOf(part))),
};
