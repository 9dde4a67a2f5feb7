import { execFile } from "node:child_process";
import { homedir } from "node:os";
import path from "node:path";
import { promisify } from "node:util";
import * as vscode from "vscode";

export const pathSetting = "codevs.server.path";

/** Finds the server's binary and tries it. The error says what to do if it does not run. */
export async function findBinary(extension: vscode.Uri): Promise<{ command: string; version: string }> {
  const chosen = vscode.workspace.getConfiguration().get(pathSetting, "").trim();
  const bundled = path.join(extension.fsPath, "bin", process.platform === "win32" ? "codevs.exe" : "codevs");
  const command = chosen ? expand(chosen) : bundled;
  const advice = chosen
    ? `Correct the setting ${pathSetting}, or clear it to use the server inside the extension.`
    : `Install the package for ${process.platform}-${process.arch}, or name another binary in the setting ${pathSetting}.`;

  const { stdout } = await promisify(execFile)(command, ["version"], { timeout: 30_000 }).catch((error: unknown) => {
    const { code, message } = error as NodeJS.ErrnoException;
    const cause = code === "ENOENT" ? "was not found" : code === "EACCES" ? "is not executable" : `does not run (${message.trim()})`;
    throw new Error(`The codevs server ${command} ${cause}. ${advice}`);
  });
  if (!stdout.startsWith("codevs ")) throw new Error(`${command} is not codevs. ${advice}`);
  return { command, version: stdout.trim() };
}

function expand(setting: string): string {
  if (!/[/\\]/.test(setting)) return setting; // a name on the PATH
  const folder = vscode.workspace.workspaceFolders?.[0]?.uri.fsPath ?? homedir();
  return path.resolve(folder, setting.replace(/^~(?=[/\\])/, homedir).replace("${workspaceFolder}", () => folder));
}
