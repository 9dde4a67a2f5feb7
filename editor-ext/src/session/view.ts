import * as vscode from "vscode";
import { messageOf } from "../server";
import { sentence } from "./conflicts";
import type { Follower } from "./follow";
import { detailOf, type Matter, type Pending, titleOf } from "./pending";
import type { Folder, Kept, Participant, Relay, Step } from "./protocol";
import { colourOf, type Sessions } from "./sessions";
import { states } from "./status";

/** A row of the view. Those in a session that is open here have its `folder`. */
export type Row =
  | { role: "relay"; relay: Relay }
  | { role: "session"; session: Relay["sessions"][number]; folder?: Folder }
  | { role: "participant"; person: Participant; folder: Folder }
  | { role: "history" | "paused" | "unproposed"; folder: Folder }
  | { role: "kept"; kept: Kept }
  | { role: "step"; step: Step }
  | Matter;

type Look = Pick<vscode.TreeItem, "id" | "tooltip" | "iconPath" | "contextValue" | "collapsibleState" | "command"> & { label: string; description?: string };

/** While people type, the history is read again this often. */
const historyIntervalMs = 2000;

const reaches = { machine: "This machine", network: "This machine, open to others" };

/** The Sessions view: relays, their sessions, and the participants, proposals, offers and history of those that are open here. */
export class SessionTree implements vscode.TreeDataProvider<Row> {
  private readonly changed = new vscode.EventEmitter<Row | undefined>();
  readonly onDidChangeTreeData = this.changed.event;
  private relays?: Promise<Relay[]>;
  /** The rows on display, by folder, for the parts that change often. */
  private readonly histories = new Map<string, Row>();
  private historyDue?: NodeJS.Timeout;

  constructor(context: vscode.ExtensionContext, private readonly sessions: Sessions, private readonly follower: Follower, private readonly pending: Pending) {
    const redraw = () => this.changed.fire(undefined);
    context.subscriptions.push(
      this.changed,
      vscode.window.createTreeView("codevs.sessions", { treeDataProvider: this }),
      sessions.watch(() => sessions.folders.map(({ id, state }) => [id, state === "offline"]), () => this.refresh()),
      sessions.watch(() => sessions.folders.map((folder) => [lasting(folder), folder.paused, folder.kept, folder.unproposed]), redraw),
      sessions.watch(() => sessions.folders.map(({ step }) => step), () => this.refreshHistory()),
      sessions.onDidRegroup(redraw),
      follower.onDidChange(redraw),
      pending.onDidChange(redraw),
    );
  }

  /** Asks the relays again. */
  refresh(): void {
    this.relays = undefined;
    void this.pending.refresh();
    this.changed.fire(undefined);
  }

  private refreshHistory(): void {
    this.historyDue ??= setTimeout(() => {
      this.historyDue = undefined;
      for (const row of this.histories.values()) this.changed.fire(row);
    }, historyIntervalMs);
  }

  async getChildren(row?: Row): Promise<Row[]> {
    const { server, folders } = this.sessions;
    try {
      switch (row?.role) {
        case undefined:
          this.histories.clear();
          this.relays ??= server.request("codevs/session/relays", {}).then(({ relays }) => relays);
          return (await this.relays).map((relay) => ({ role: "relay", relay }));
        case "relay": {
          const open = folders.filter(({ relay }) => relay === row.relay.url);
          const unlisted = open.filter(({ id }) => !row.relay.sessions.some((session) => session.id === id));
          return [...unlisted, ...row.relay.sessions].map((session) => ({ role: "session", session, folder: open.find(({ id }) => id === session.id) }));
        }
        case "session": {
          const folder = folders.find(({ id }) => id === row.session.id);
          if (!folder) return [];
          const history: Row = { role: "history", folder };
          this.histories.set(folder.folder, history);
          return [
            ...(folder.paused ? [{ role: "paused", folder } as const] : []),
            ...folder.kept.map((kept): Row => ({ role: "kept", kept })),
            ...(folder.unproposed.length > 0 ? [{ role: "unproposed", folder } as const] : []),
            ...folder.participants.map((person): Row => ({ role: "participant", person, folder })),
            ...this.pending.of(folder.folder),
            history,
          ];
        }
        case "history":
          return (await server.request("codevs/session/history", { folder: row.folder.folder })).steps.map((step) => ({ role: "step", step }));
        default:
          return [];
      }
    } catch (error) {
      if (!row) this.relays = undefined;
      server.log.warn(`The Sessions view is incomplete: ${messageOf(error)}`);
      return [];
    }
  }

  getTreeItem(row: Row): vscode.TreeItem {
    const look = this.describe(row);
    const item = Object.assign(new vscode.TreeItem(look.label), look);
    item.accessibilityInformation = { label: [look.label, look.description].filter(Boolean).join(", ") };
    return item;
  }

  private describe(row: Row): Look {
    const { None, Collapsed, Expanded } = vscode.TreeItemCollapsibleState;
    const icon = (id: string, colour?: string) => new vscode.ThemeIcon(id, colour ? new vscode.ThemeColor(colour) : undefined);
    const warning = (id: string) => icon(id, "notificationsWarningIcon.foreground");
    const run = (command: string) => ({ title: "Show", command: `codevs.session.${command}`, arguments: [row] });
    const list = (...parts: (string | false | undefined)[]) => parts.filter(Boolean).join(" · ");
    switch (row.role) {
      case "relay": {
        const { url, account, reach, offline } = row.relay;
        const label = reach ? reaches[reach] : new URL(url).host;
        const description = list(`as ${account}`, offline && "offline");
        return { id: url, label, description, tooltip: offline ?? url, iconPath: icon("server"), contextValue: "relay", collapsibleState: Expanded };
      }
      case "session": {
        const { session, folder } = row;
        const state = folder && lasting(folder);
        return {
          id: `${session.id} ${folder?.folder ?? ""}`,
          label: session.name,
          description: list(state ?? "not open here", session.role),
          tooltip: state && states[state].meaning,
          iconPath: icon(state ? states[state].icon : "circle-large-outline"),
          contextValue: folder ? `session open ${session.role ?? ""}` : "session",
          collapsibleState: folder ? Expanded : None,
        };
      }
      case "participant": {
        const { person, folder } = row;
        const followed = this.follower.follows(folder.folder, person);
        return {
          label: person.name,
          description: list(person.model, person.uri && vscode.workspace.asRelativePath(vscode.Uri.parse(person.uri))),
          iconPath: icon(followed ? "eye" : "circle-large-filled", colourOf(person)),
          contextValue: followed ? "participant followed" : "participant",
        };
      }
      case "proposal":
      case "offer": {
        const [label, description] = [titleOf(row), detailOf(row)];
        return {
          label,
          description,
          tooltip: [...new Set([label, description, ...(row.role === "proposal" ? row.proposal.changes : [])])].join("\n"),
          iconPath: icon(row.role === "offer" ? "key" : "git-pull-request", row.stand === "asked" ? "notificationsInfoIcon.foreground" : undefined),
          contextValue: `${row.role} ${row.stand}`,
          command: run("review"),
        };
      }
      case "paused": {
        const reason = row.folder.paused ?? "";
        return { label: "Paused", description: reason, tooltip: sentence(reason), iconPath: warning("debug-pause"), command: run("resume") };
      }
      case "kept": {
        const label = vscode.workspace.asRelativePath(vscode.Uri.parse(row.kept.copy), false);
        const tooltip = "Your version, which the session did not take. Delete this file when you have what you need from it.";
        return { label, description: "your version", tooltip, iconPath: warning("diff"), command: run("compare") };
      }
      case "unproposed": {
        const label = `Your change to ${row.folder.unproposed.join(", ")}`;
        return { label, description: "not proposed yet", iconPath: warning("git-pull-request-draft"), contextValue: "unproposed", command: run("openChange") };
      }
      case "history":
        return { id: `history ${row.folder.folder}`, label: "History", iconPath: icon("history"), collapsibleState: Collapsed };
      case "step": {
        const { seq, author, time, summary } = row.step;
        const when = new Date(time);
        const description = list(author, when.toLocaleTimeString(vscode.env.language, { timeStyle: "short" }));
        return { label: summary, description, tooltip: `Step ${seq}, by ${author}, ${when.toLocaleString(vscode.env.language)}\n${summary}` };
      }
    }
  }
}

/** A folder's state, without the flicker of each keystroke's sending. */
function lasting({ state }: Folder): Folder["state"] {
  return state === "sending" ? "synced" : state;
}
