import * as vscode from "vscode";
import { sameUri } from "../documents";
import { messageOf, type Server } from "../server";
import { type Matter, nameOf, type Pending, sameName } from "./pending";
import { sendProposal, showSendButton, startProposal } from "./proposing";
import type { Ask, Folder } from "./protocol";
import { Reviewer } from "./reviewing";
import type { Sessions } from "./sessions";
import { showOwners } from "./shading";

type Register = (id: string, run: (origin: Matter | vscode.Uri | undefined) => unknown) => void;

export async function transfer(server: Server, { folder, owned }: Folder): Promise<void> {
  const [{ account, holdings }, { members }] = await Promise.all([server.request("codevs/session/owners", { folder }), server.request("codevs/session/members", { folder })]);
  const member = (name: string | undefined) => members.find((m) => sameName(name, m.name));
  const editor = vscode.window.activeTextEditor;
  const [uri, line] = [editor?.document.uri.toString() ?? "", editor?.selection.active.line ?? -1];
  const atCursor = owned.find((document) => document.uri === uri)?.claims.find(({ range }) => range.start.line <= line && line <= range.end.line);
  const choices = holdings
    .filter(({ owners: [master] }) => sameName(master, account) || (member(account)?.role === "host" && !member(master)))
    .map((holding) => ({
      label: nameOf(holding),
      description: [holding.name && holding.file, !member(holding.owners[0]) && `${holding.owners[0] ?? ""} has left`, holding.offer && `offered to ${holding.offer}`].filter(Boolean).join(" · "),
      near: holding.name === atCursor?.name && sameUri(holding.uri, uri),
      holding,
    }))
    .sort((a, b) => Number(b.near) - Number(a.near));
  if (choices.length === 0) throw new Error(`You own nothing here. The line “owner ${account}” in a model that you wrote makes it yours.`);
  const what = await vscode.window.showQuickPick(choices, { title: "Transfer Ownership", placeHolder: "Of what?" });
  if (!what) return;

  const people = members.filter(({ name, role }) => role !== "viewer" && !sameName(what.holding.owners[0], name)).map(({ name, role }) => ({ label: name, description: role }));
  if (people.length === 0) throw new Error("Nobody else in the session can own a model. Invite an editor first.");
  const whom = await vscode.window.showQuickPick(people, { title: `Transfer ${what.label}`, placeHolder: "To whom?" });
  if (!whom) return;
  const { summary } = await server.request("codevs/session/transfer", { folder, target: what.holding.target, account: whom.label });
  vscode.window.setStatusBarMessage(summary, 5000);
}

export async function grant(server: Server, { folder }: Folder): Promise<void> {
  const [{ account, sealed }, { members }] = await Promise.all([server.request("codevs/session/owners", { folder }), server.request("codevs/session/members", { folder })]);
  const files = sealed.filter(({ creator }) => sameName(creator, account)).map(({ file, readers }) => ({ label: file, readers }));
  if (files.length === 0) throw new Error("You have no sealed file here. A new file whose name ends in .sealed.devs is one.");
  const file = files.length === 1 ? files[0] : await vscode.window.showQuickPick(files, { title: "Access to a Sealed File" });
  if (!file) return;

  const others = members.filter(({ name }) => !sameName(name, account));
  if (others.length === 0) throw new Error("Nobody else is in the session.");
  const people = others.map(({ name, role }) => ({ label: name, description: role, picked: file.readers.some((reader) => sameName(reader, name)) }));
  const placeHolder = "The others get only its interface. What someone has read, they may have kept.";
  const readers = await vscode.window.showQuickPick(people, { title: `Who May Read ${file.label}?`, placeHolder, canPickMany: true });
  for (const person of readers ? people : []) {
    const read = readers?.includes(person) ?? false;
    if (read === person.picked) continue;
    const { summary } = await server.request("codevs/session/grant", { folder, target: file.label, account: person.label, read });
    vscode.window.setStatusBarMessage(summary, 5000);
  }
}

/** Sets up the shading of other people's work, and proposals and offers. */
export function activateOwning(context: vscode.ExtensionContext, sessions: Sessions, pending: Pending, command: Register): void {
  const reviewer = new Reviewer(context, sessions.server, pending);
  const uriOf = (origin: unknown) => (origin instanceof vscode.Uri ? origin : vscode.window.activeTextEditor?.document.uri);
  showOwners(context, sessions);
  showSendButton(context);

  async function ask({ folder, text, action }: Ask): Promise<void> {
    if (action === "propose") {
      const choice = await vscode.window.showWarningMessage(text, "Propose this change", "Drop it");
      if (choice === "Drop it") await sessions.server.request("codevs/session/drop", { folder });
      else if (choice) await startProposal(sessions.server, folder);
    } else if (action === "review") {
      void pending.refresh();
      if (await vscode.window.showInformationMessage(text, "Review")) await reviewer.showNext();
    }
  }
  context.subscriptions.push(sessions.server.onDidAsk((question) => ask(question).catch((error: unknown) => vscode.window.showWarningMessage(messageOf(error)))));

  command("session.propose", () => {
    const editor = vscode.window.activeTextEditor;
    const folder = sessions.folderOf(editor?.document);
    if (!folder) throw new Error("Open the shared file that you want changed first.");
    // A copy that has the user's typing must not make way for an unchanged one.
    const typedIn = folder.unproposed.some((file) => vscode.Uri.joinPath(vscode.Uri.parse(folder.folder), file).toString() === editor?.document.uri.toString());
    return startProposal(sessions.server, folder.folder, typedIn ? undefined : editor);
  });
  command("session.send", (origin) => sendProposal(sessions.server, uriOf(origin)).then(() => pending.refresh()));
  command("session.review", (origin) => (origin && "role" in origin ? reviewer.show(origin) : reviewer.showNext()));
  for (const [name, accept] of Object.entries({ accept: true, decline: false, withdraw: false })) {
    command(`session.${name}`, (origin) => {
      const matter = origin && "role" in origin ? origin : reviewer.matterAt(uriOf(origin));
      if (!matter) throw new Error("This proposal is no longer open.");
      return reviewer.answer(matter, accept);
    });
  }
}
