import { isDeepStrictEqual } from "node:util";
import * as vscode from "vscode";
import type { TreeNode } from "./protocol";
import { messageOf, type Server } from "./server";
import type { Sessions } from "./session/sessions";

const roleIcons: Partial<Record<TreeNode["role"], string>> = { instance: "play-circle", aspect: "layers" };

const kindIcons: Record<string, string> = {
  atomic: "symbol-field",
  coupled: "type-hierarchy-sub",
  abstract: "symbol-interface",
  application: "window",
  software: "package",
  processor: "chip",
  nic: "plug",
  link: "arrow-both",
  router: "radio-tower",
  node: "vm",
  hardware: "server",
  system: "server-environment",
};

/** The Models view. */
export class ModelTree implements vscode.TreeDataProvider<TreeNode> {
  private readonly changed = new vscode.EventEmitter<undefined>();
  readonly onDidChangeTreeData = this.changed.event;
  readonly view: vscode.TreeView<TreeNode>;
  /** The children that the view has been given, by their parent's id. */
  private readonly given = new Map<string | undefined, TreeNode[]>();
  private queue = Promise.resolve();
  private waiting = false;

  constructor(context: vscode.ExtensionContext, private readonly server: Server, private readonly sessions: Sessions) {
    this.view = vscode.window.createTreeView("codevs.models", { treeDataProvider: this, showCollapseAll: true });
    context.subscriptions.push(this.view, this.changed, server.onDidChangeViews(() => this.update()));
    context.subscriptions.push(sessions.onDidRegroup(() => this.redraw()));
  }

  getChildren(parent?: TreeNode): Promise<TreeNode[]> {
    const children = this.queue.then(() => this.fetch(parent?.id));
    this.queue = children.then((nodes) => void this.given.set(parent?.id, nodes));
    return children;
  }

  /** Most typing only moves declarations. Rebuilding the view for that would blink, and spoil an open menu. */
  private update(): void {
    if (this.waiting) return;
    this.waiting = true;
    this.queue = this.queue.then(async () => {
      this.waiting = false;
      if (this.view.visible && (await this.relocate())) return;
      this.redraw();
    });
  }

  private redraw(): void {
    this.given.clear();
    this.changed.fire(undefined);
  }

  /** Brings the locations of the given nodes up to date, and reports whether that is all that has changed. */
  private async relocate(): Promise<boolean> {
    for (const [parent, nodes] of this.given) {
      const fresh = await this.fetch(parent);
      for (const [i, node] of nodes.entries()) {
        if (node.location) node.location = fresh[i]?.location;
      }
      if (!isDeepStrictEqual(nodes, fresh)) return false;
    }
    return true;
  }

  private async fetch(parent: string | undefined): Promise<TreeNode[]> {
    try {
      const { nodes, stale } = await this.server.request("codevs/tree", { parent });
      // A message above the tree would move it up and down during typing.
      if (!parent) this.view.description = stale ? "last good structure" : undefined;
      return nodes;
    } catch (error) {
      this.server.log.warn(`No tree: ${messageOf(error)}`);
      return [];
    }
  }

  getTreeItem(node: TreeNode): vscode.TreeItem {
    const { None, Collapsed, Expanded } = vscode.TreeItemCollapsibleState;
    const item = new vscode.TreeItem(node.name, node.role === "section" ? Expanded : node.hasChildren ? Collapsed : None);
    item.id = node.id;
    item.contextValue = node.editable ? `${node.role} editable` : node.role;
    if (node.role === "section") return item;

    const what = node.role === "model" ? node.kind : node.role === "part" || node.role === "instance" ? node.modelName : node.role;
    const count = node.multiplicity && `×${node.multiplicity}`;
    const owners = node.owners?.length ? `owned by ${node.owners.join(", ")}` : undefined;
    const others = this.sessions.inModel(node.role === "aspect" ? undefined : node.model).map(({ name }) => name).join(", ");
    const fault = node.worst === "error" || node.worst === "warning" ? node.worst : undefined;
    const spoken = [...new Set([node.name, what, node.kind, count, owners, others && `with ${others} in it`, fault && `has ${fault}s`])].filter(Boolean).join(", ");
    item.description = [others && `● ${others}`, what, count, owners].filter(Boolean).join(" · ");
    item.tooltip = spoken;
    item.accessibilityInformation = { label: spoken };
    item.iconPath = fault ? new vscode.ThemeIcon(fault, new vscode.ThemeColor(`list.${fault}Foreground`)) : iconOf(node);
    item.command = node.location && { title: "Go to Source", command: "codevs.models.reveal", arguments: [node] };
    return item;
  }
}

function iconOf({ role, kind = "" }: TreeNode): vscode.ThemeIcon {
  return new vscode.ThemeIcon(roleIcons[role] ?? kindIcons[kind] ?? (kind.endsWith(" group") ? "group-by-ref-type" : "circle-large"));
}
