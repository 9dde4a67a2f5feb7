import * as vscode from "vscode";
import type { Location } from "vscode-languageclient";
import { messageOf } from "../server";
import { shareCompanions } from "./companions";
import { askAboutFiles, compare, resume } from "./conflicts";
import { showCursors } from "./cursors";
import { invite, join, leave, login, share } from "./dialogs";
import { Follower } from "./follow";
import { activateOwning, grant, transfer } from "./owning";
import { Pending } from "./pending";
import { dropChange, startProposal } from "./proposing";
import type { Folder } from "./protocol";
import type { Sessions } from "./sessions";
import { showStatus } from "./status";
import { takeTurns } from "./turns";
import { type Row, SessionTree } from "./view";

type Register = (id: string, run: (origin: never) => unknown) => void;

/** Sets up all that the user sees of sessions. `reveal` brings a place into sight. */
export function activatePairing(context: vscode.ExtensionContext, sessions: Sessions, command: Register, reveal: (place: Location) => Promise<void>): void {
  const { server } = sessions;
  const follower = new Follower(context, sessions, reveal);
  const keyboard = takeTurns(context, sessions);
  const pending = new Pending(context, sessions);
  const tree = new SessionTree(context, sessions, follower, pending);
  activateOwning(context, sessions, pending, command);
  shareCompanions(context, sessions);
  showCursors(context, sessions);
  showStatus(context, sessions, follower);
  context.subscriptions.push(server.onDidAsk((question) => askAboutFiles(sessions, question).catch((error: unknown) => vscode.window.showWarningMessage(messageOf(error)))));

  async function withFolder(row: Row | undefined, run: (folder: Folder) => Promise<unknown>): Promise<void> {
    const choices = sessions.folders.map((folder) => ({ label: folder.name, description: folder.relay, folder }));
    const chosen = row && "folder" in row ? row : choices.length > 1 ? await vscode.window.showQuickPick(choices) : choices[0];
    const now = sessions.folders.find(({ folder }) => folder === chosen?.folder?.folder); // a row may be older than the folder's state
    if (now) await run(now);
  }

  const dialogs: Record<string, (row: Row | undefined) => Promise<unknown>> = {
    share: () => share(server, false),
    shareGuarded: () => share(server, true),
    join: () => join(server),
    login: () => login(server),
    logout: async (row) => row?.role === "relay" && server.request("codevs/session/logout", { relay: row.relay.url }),
    invite: (row) => withFolder(row, (folder) => invite(server, folder)),
    leave: (row) => withFolder(row, (folder) => leave(server, folder)),
    pause: (row) => withFolder(row, ({ folder }) => server.request("codevs/session/pause", { folder })),
    resume: (row) => withFolder(row, (folder) => resume(server, folder)),
    openChange: (row) => withFolder(row, ({ folder }) => startProposal(server, folder)),
    drop: (row) => withFolder(row, (folder) => dropChange(server, folder)),
    transfer: (row) => withFolder(row, (folder) => transfer(server, folder)),
    grant: (row) => withFolder(row, (folder) => grant(server, folder)),
  };
  for (const [name, dialog] of Object.entries(dialogs)) command(`session.${name}`, (row?: Row) => dialog(row).finally(() => tree.refresh()));
  command("session.compare", async (row?: Row) => {
    const choices = sessions.folders.flatMap(({ kept }) => kept).map((kept) => ({ label: vscode.workspace.asRelativePath(vscode.Uri.parse(kept.copy)), kept }));
    if (choices.length === 0) throw new Error("No version of yours has been set aside.");
    const chosen = row?.role === "kept" ? row : await vscode.window.showQuickPick(choices, { title: "Compare with the Session's File" });
    if (chosen) await compare(chosen.kept);
  });
  command("session.add", async () => {
    const document = vscode.window.activeTextEditor?.document;
    const folder = sessions.folderOf(document);
    if (!document || !folder) throw new Error("Open the file of a joined folder that you want to share first.");
    const question = `Share ${vscode.workspace.asRelativePath(document.uri)} as it is?`;
    if (await vscode.window.showWarningMessage(question, { modal: true, detail: `Every member of ${folder.name} can then read it, for good.` }, "Share")) {
      await server.request("codevs/session/add", { folder: folder.folder, uri: document.uri.toString() });
    }
  });
  command("session.refresh", () => tree.refresh());
  command("session.undo", () => keyboard.inTurn(() => sessions.history("undo")));
  command("session.redo", () => keyboard.inTurn(() => sessions.history("redo")));
  command("session.unfollow", () => follower.follow(undefined));
  command("session.follow", async (row?: Row) => {
    const choices = sessions.folders.flatMap((folder) => folder.participants.map((person) => ({ label: person.name, description: person.model, folder, person })));
    if (choices.length === 0) throw new Error("Nobody else is connected.");
    const chosen = row?.role === "participant" ? row : await vscode.window.showQuickPick(choices, { title: "Follow" });
    if (chosen) follower.follow({ folder: chosen.folder.folder, name: chosen.person.name });
  });

  // A joined folder is kept in step even before a model is opened.
  for (const { uri } of vscode.workspace.workspaceFolders ?? []) {
    vscode.workspace.fs.stat(vscode.Uri.joinPath(uri, ".codevs", "session.json")).then(() => server.start(), () => undefined);
  }
}
