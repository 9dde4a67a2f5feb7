import * as vscode from "vscode";
import { sentence } from "./conflicts";
import type { Follower } from "./follow";
import type { Folder } from "./protocol";
import type { Sessions } from "./sessions";

export const states: Record<Folder["state"], { icon: string; meaning: string }> = {
  synced: { icon: "check", meaning: "The session has all your work." },
  sending: { icon: "arrow-up", meaning: "Your work is on its way." },
  draft: { icon: "edit", meaning: "Some of your work stays in this folder for now." },
  offline: { icon: "debug-disconnect", meaning: "There is no connection. Your work waits here, and is sent when there is one." },
  frozen: { icon: "lock", meaning: "The session takes no changes. Your work waits here for the thaw." },
  paused: { icon: "debug-pause", meaning: "Nothing is sent from this folder, and nothing is written to it." },
};

/** Each keystroke is sent, so "sending" is shown only once it has lasted this long. */
const sendingDelayMs = 400;

/** Shows in the status bar how the session of the active file stands, or else the first. */
export function showStatus(context: vscode.ExtensionContext, sessions: Sessions, follower: Follower): void {
  const item = vscode.window.createStatusBarItem("codevs.session", vscode.StatusBarAlignment.Left);
  item.name = "codevs session";
  const current = () => sessions.folderOf(vscode.window.activeTextEditor?.document) ?? sessions.folders[0];
  let timer: NodeJS.Timeout | undefined;

  function draw(): void {
    clearTimeout(timer);
    timer = undefined;
    const folder = current();
    if (!folder) {
      item.hide();
      return;
    }
    const { name, state, participants, relay, paused } = folder;
    const others = participants.length > 0 ? ` $(person) ${participants.length}` : "";
    const following = follower.leader ? ` $(eye) following ${follower.leader.name}` : "";
    item.text = `$(${states[state].icon}) ${name.replaceAll("$(", "\\$(")}: ${state}${others}${following}`;
    item.tooltip = `${states[state].meaning}${paused ? `\n${sentence(paused)}` : ""}\nRelay: ${relay}\nHere too: ${participants.map((p) => p.name).join(", ") || "nobody"}`;
    item.accessibilityInformation = { label: `Session ${name}: ${state}` };
    item.backgroundColor = ["offline", "frozen", "paused"].includes(state) ? new vscode.ThemeColor("statusBarItem.warningBackground") : undefined;
    item.command = paused ? { title: "Resume", command: "codevs.session.resume", arguments: [{ folder }] } : "codevs.sessions.focus";
    item.show();
  }

  function update(): void {
    if (current()?.state === "sending") timer ??= setTimeout(draw, sendingDelayMs);
    else draw();
  }

  context.subscriptions.push(item, sessions.onDidChange(update), follower.onDidChange(draw), vscode.window.onDidChangeActiveTextEditor(update));
}
