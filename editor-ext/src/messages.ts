// What the diagram panel and its webview say to each other. Items go by their ids.
import type { Diagram } from "./protocol";

export type ToWebview =
  | { type: "diagram"; diagram: Diagram; trail: string[] }
  | { type: "empty"; reason: string }
  | { type: "cursor"; item?: string }
  | { type: "refusals"; source: string; refusals: Record<string, string> }
  | { type: "company"; company: Company[] }
  | { type: "say"; text: string };

/** Someone else in the model, or in that of the parts `items`. The colour is the id of one in the theme. */
export interface Company {
  label: string;
  colour: string;
  items: string[];
}

/** Each is the command `codevs.edit.` and its name. */
export type Action = "add" | "link" | "set" | "rename" | "copy" | "discard";

export type FromWebview =
  | { type: "ready" | "export" | "undo" | "redo" }
  | { type: "select"; item?: string }
  | { type: "reveal" | "descend" | "targets"; item: string }
  | { type: "ascend"; depth: number }
  | { type: "aspect"; aspect: string }
  | { type: "pin"; pinned: boolean }
  | { type: "link"; source: string; target: string }
  | { type: "act"; action: Action; item?: string };

/** What VS Code gives to the commands of the webview's context menu, and to their `when` clauses. */
export interface MenuContext {
  codevsItem?: string;
  codevsRole?: string;
  codevsEditable?: boolean;
  codevsLinks?: boolean;
  preventDefaultContextMenuItems?: boolean;
}
