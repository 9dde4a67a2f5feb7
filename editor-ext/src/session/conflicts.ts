// What the user does about a paused folder, and about a version of a file that was set aside.
import path from "node:path";
import * as vscode from "vscode";
import type { Server } from "../server";
import type { Ask, Folder, Kept } from "./protocol";
import type { Sessions } from "./sessions";

const take = "Take the Session's Files";
const share = "Share My Files";

export function sentence(text: string): string {
  return `${text.charAt(0).toUpperCase()}${text.slice(1)}.`;
}

async function goOn(server: Server, { folder, name, paused }: Folder, choice: string | undefined): Promise<void> {
  if (choice === undefined) return;
  if (paused === undefined) throw new Error(`${name} is no longer paused.`);
  const detail = `${sentence(paused)}\n\nSharing changes the files for everyone in ${name}.`;
  if (choice === share && !(await vscode.window.showWarningMessage("Share your files as they are?", { modal: true, detail }, share))) return;
  await server.request("codevs/session/resume", { folder, choice: choice === share ? "share" : "take-session" });
}

export async function resume(server: Server, folder: Folder): Promise<void> {
  if (folder.paused === undefined) throw new Error(`${folder.name} is not paused.`);
  const choices = [
    { label: take, detail: "Your files become those of the session. What would be lost is kept as FILE.local." },
    { label: share, detail: "Your files are sent as they are, and change for everyone." },
  ];
  await goOn(server, folder, (await vscode.window.showQuickPick(choices, { title: `Resume ${folder.name}`, placeHolder: sentence(folder.paused) }))?.label);
}

/** Shows the user's version on the left, and on the right the session's file, which they can edit. */
export async function compare({ file, copy }: Kept): Promise<void> {
  const [left, right] = [vscode.Uri.parse(copy), vscode.Uri.parse(file)];
  const exists = await vscode.workspace.fs.stat(right).then(() => true, () => false);
  const title = `${path.posix.basename(left.path)} (Yours) ↔ ${path.posix.basename(right.path)} (Session)`;
  await (exists ? vscode.commands.executeCommand("vscode.diff", left, right, title, { preview: false }) : vscode.window.showTextDocument(left));
}

/** Asks the user about a pause or a conflict that has just come up. */
export async function askAboutFiles(sessions: Sessions, { folder, text, action, file, copy }: Ask): Promise<void> {
  if (action === "resume") {
    const choice = await vscode.window.showWarningMessage(sentence(text), take, share);
    const now = sessions.folders.find((one) => one.folder === folder);
    if (now) await goOn(sessions.server, now, choice);
  } else if (file && copy && (await vscode.window.showWarningMessage(text, "Compare"))) {
    await compare({ file, copy });
  }
}
