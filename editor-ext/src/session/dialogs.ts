// Each dialog ends quietly if the user dismisses a question.
import * as vscode from "vscode";
import { ResponseError } from "vscode-languageclient";
import type { Server } from "../server";
import { loginName } from "./login-name";
import { type Folder, type Login, loginNeeded, type Reach } from "./protocol";

const options = { ignoreFocusOut: true };
const required = (text: string) => (text.trim() ? undefined : "This cannot be empty.");

function during<T>(title: string, work: Promise<T>): Thenable<T> {
  return vscode.window.withProgress({ location: vscode.ProgressLocation.Notification, title }, () => work);
}

async function askName(prompt: string): Promise<string | undefined> {
  return (await vscode.window.showInputBox({ ...options, title: "Your Name", prompt, value: loginName(), validateInput: required }))?.trim();
}

async function askLogin(): Promise<Login | undefined> {
  const account = await askName("Your account on this relay. With an invite, a name that is free becomes yours.");
  const prompt = `The password of ${account ?? ""}. For a new account, choose one.`;
  const password = account && (await vscode.window.showInputBox({ ...options, title: "Password", prompt, password: true, validateInput: required }));
  return account && password ? { account, password } : undefined;
}

async function copyInvite(link: string, lead: string): Promise<void> {
  await vscode.env.clipboard.writeText(link);
  void vscode.window.showInformationMessage(`${lead} The invite is on the clipboard, and works for a week.`, "Copy Again").then(async (again) => {
    if (again) await vscode.env.clipboard.writeText(link);
  });
}

export async function share(server: Server, guarded: boolean): Promise<void> {
  const folders = vscode.workspace.workspaceFolders ?? [];
  if (folders.length === 0) throw new Error("Open the folder that you want to share first.");
  const folder = folders.length === 1 ? folders[0] : await vscode.window.showWorkspaceFolderPick();
  if (!folder) return;

  const { relays } = await server.request("codevs/session/relays", {});
  const choices: (vscode.QuickPickItem & { relay?: string; reach?: Reach })[] = [
    ...relays.filter(({ reach }) => !reach).map(({ url, account, offline }) => ({ label: url, relay: url, detail: offline ?? `Whoever can reach this relay. You are ${account} there.` })),
    { label: "Only this machine", reach: "machine", detail: "A relay runs in this window, and takes no connections from the network." },
    { label: "Other machines too", reach: "network", detail: "A relay runs in this window, and takes encrypted connections from the network. Joining needs your invite." },
  ];
  const choice = await vscode.window.showQuickPick(choices, { ...options, title: `Share ${folder.name}`, placeHolder: "From where may people join?" });
  if (!choice) return;
  const { relay, reach } = choice;
  const known = relays.find((r) => (reach ? r.reach === reach : r.url === relay));
  const account = known?.account ?? (await askName("What the others see beside your cursor."));
  if (!account) return;
  const { link } = await during(`Sharing ${folder.name}…`, server.request("codevs/session/share", { folder: folder.uri.toString(), guarded, relay, reach, account }));
  await copyInvite(link, `${folder.name} is shared.`);
}

async function askDestination(): Promise<vscode.Uri | undefined> {
  const detail = "Its models are shared too. A file that differs from the session's is kept beside it, as FILE.local.";
  const choices: (vscode.QuickPickItem & { uri?: vscode.Uri })[] = [
    ...(vscode.workspace.workspaceFolders ?? []).map(({ name, uri }) => ({ label: name, description: uri.fsPath, detail, uri })),
    { label: "Another Folder…" },
  ];
  const choice = await vscode.window.showQuickPick(choices, { ...options, title: "Join Session", placeHolder: "Where do the session's files go?" });
  if (!choice) return undefined;
  return choice.uri ?? (await vscode.window.showOpenDialog({ canSelectFiles: false, canSelectFolders: true, openLabel: "Join Here" }))?.[0];
}

export async function join(server: Server): Promise<void> {
  const link = await vscode.window.showInputBox({ ...options, title: "Invite", prompt: "Paste the link that the host gave you.", validateInput: required });
  const uri = link && (await askDestination());
  if (!link || !uri) return;
  const attempt = (login?: Login) => during("Joining…", server.request("codevs/session/join", { folder: uri.toString(), link, ...login }));
  const joined = await attempt().then(undefined, async (error: unknown) => {
    if (!(error instanceof ResponseError && error.code === loginNeeded)) throw error;
    const login = await askLogin();
    return login && attempt(login);
  });
  if (!joined) return;
  if (vscode.workspace.getWorkspaceFolder(uri)) void vscode.window.showInformationMessage(`You are in the session ${joined.name}.`);
  else await vscode.commands.executeCommand("vscode.openFolder", uri, { forceNewWindow: vscode.workspace.workspaceFolders !== undefined });
}

export async function login(server: Server): Promise<void> {
  const link = await vscode.window.showInputBox({ ...options, title: "Relay", prompt: "The relay's URL, or a link from its operator.", validateInput: required });
  const answer = link && (await askLogin());
  if (link && answer) await during("Logging in…", server.request("codevs/session/login", { link, ...answer }));
}

export async function invite(server: Server, { folder, name }: Folder): Promise<void> {
  const roles = [
    { label: "Editor", role: "editor", detail: "Can change the files." },
    { label: "Viewer", role: "viewer", detail: "Sees everything, and changes nothing." },
  ];
  const choice = await vscode.window.showQuickPick(roles, { title: `Invite to ${name}` });
  if (!choice) return;
  const { link } = await server.request("codevs/session/invite", { folder, role: choice.role });
  await copyInvite(link, `Whoever uses it joins ${name} as ${choice.role}.`);
}

export async function leave(server: Server, { folder, name }: Folder): Promise<void> {
  const detail = "Your files stay, and work that was not sent is kept beside them. To come back you need a new invite.";
  if (await vscode.window.showWarningMessage(`Leave the session ${name}?`, { modal: true, detail }, "Leave")) {
    await server.request("codevs/session/leave", { folder });
  }
}
