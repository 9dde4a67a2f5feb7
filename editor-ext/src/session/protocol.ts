// The types of docs/session-protocol.md.
import type { Position, Range, TextDocumentIdentifier } from "vscode-languageclient";

export interface Selection {
  anchor: Position;
  active: Position;
}

export interface Participant {
  seat: number;
  name: string;
  uri?: string;
  selections: Selection[];
  model?: string;
}

export interface Folder {
  folder: string;
  relay: string;
  id: string;
  name: string;
  state: "synced" | "sending" | "draft" | "offline" | "frozen" | "paused";
  step: number;
  documents: string[];
  participants: Participant[];
  owned: OwnedDocument[];
  paused?: string;
  kept: Kept[];
  unproposed: string[];
}

export interface Kept {
  file: string;
  copy: string;
}

export interface OwnedDocument {
  uri: string;
  claims: Claim[];
  sealedBy?: string;
}

export interface Claim {
  name: string;
  range: Range;
  owners: string[];
  offer?: string;
  mine: boolean;
}

export interface Holding {
  target: string;
  name: string;
  file: string;
  uri: string;
  line: number;
  owners: string[];
  offer?: string;
}

export interface Proposal {
  number: number;
  author: string;
  time: string;
  note: string;
  waiting: string[];
  accepted: string[];
  outdated: boolean;
  changes: string[];
  files: { from: string; to: string; before: string; after: string }[];
}

export interface Ask extends Partial<Kept> {
  folder: string;
  text: string;
  action: "propose" | "review" | "resume" | "compare";
}

export interface Status {
  folders: Folder[];
}

export type Reach = "machine" | "network";

export interface Relay {
  url: string;
  account: string;
  reach?: Reach;
  offline?: string;
  sessions: { id: string; name: string; role?: string }[];
}

export interface Step {
  seq: number;
  author: string;
  time: string;
  summary: string;
}

export interface Login {
  account: string;
  password: string;
}

/** The code of the error that asks for a `Login`. */
export const loginNeeded = 1;

type Undo = [{ textDocument: TextDocumentIdentifier }, { shared: boolean; position?: Position }];

export interface SessionRequests {
  "codevs/session/status": [object, Status];
  "codevs/session/undo": Undo;
  "codevs/session/redo": Undo;
  "codevs/session/relays": [object, { relays: Relay[] }];
  "codevs/session/login": [{ link: string } & Login, unknown];
  "codevs/session/logout": [{ relay: string }, unknown];
  "codevs/session/share": [{ folder: string; guarded: boolean; relay?: string; reach?: Reach; account?: string }, { link: string }];
  "codevs/session/join": [{ folder: string; link: string } & Partial<Login>, { name: string }];
  "codevs/session/invite": [{ folder: string; role: string }, { link: string }];
  "codevs/session/history": [{ folder: string }, { steps: Step[] }];
  "codevs/session/leave": [{ folder: string }, null];
  "codevs/session/members": [{ folder: string }, { members: { name: string; role: string }[] }];
  "codevs/session/owners": [{ folder: string }, { account: string; holdings: Holding[]; sealed: { file: string; creator: string; readers: string[] }[] }];
  "codevs/session/transfer": [{ folder: string; target: string; account: string }, Step];
  "codevs/session/answer": [{ folder: string; target: string; accept: boolean }, Step];
  "codevs/session/grant": [{ folder: string; target: string; account: string; read: boolean }, Step];
  "codevs/session/copies": [{ folder: string; uri?: string }, { copies: { file: string; uri: string; copy: string }[] }];
  "codevs/session/propose": [{ folder: string; note: string }, Step];
  "codevs/session/drop": [{ folder: string }, null];
  "codevs/session/pause": [{ folder: string }, null];
  "codevs/session/resume": [{ folder: string; choice: "take-session" | "share" }, null];
  "codevs/session/add": [{ folder: string; uri: string }, null];
  "codevs/session/proposals": [{ folder: string }, { proposals: Proposal[] }];
  "codevs/session/review": [{ folder: string; number: number; accept: boolean }, Step];
}
