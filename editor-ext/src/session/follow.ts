import * as vscode from "vscode";
import type { Location } from "vscode-languageclient";
import { messageOf } from "../server";
import type { Participant } from "./protocol";
import type { Sessions } from "./sessions";

/** A participant, across a reconnection that gives them another seat. */
export interface Leader {
  folder: string;
  name: string;
}

/** Keeps a participant's cursor in sight, until the user moves their own. */
export class Follower {
  leader?: Leader;
  private readonly changed = new vscode.EventEmitter<void>();
  readonly onDidChange = this.changed.event;

  constructor(context: vscode.ExtensionContext, private readonly sessions: Sessions, private readonly reveal: (place: Location) => Promise<void>) {
    const { Keyboard, Mouse } = vscode.TextEditorSelectionChangeKind;
    context.subscriptions.push(
      this.changed,
      sessions.watch(() => this.place(), () => this.go()),
      vscode.window.onDidChangeTextEditorSelection(({ kind }) => {
        if (this.leader && (kind === Keyboard || kind === Mouse)) this.follow(undefined);
      }),
    );
  }

  follow(leader: Leader | undefined): void {
    this.leader = leader;
    this.changed.fire();
    this.go();
  }

  follows(folder: string, { name }: Participant): boolean {
    return this.leader?.folder === folder && this.leader.name === name;
  }

  private place(): Location | undefined {
    const person = this.sessions.folders.flatMap(({ folder, participants }) => participants.filter((p) => p.uri && this.follows(folder, p)))[0];
    const cursor = person?.selections[0]?.active;
    return person?.uri && cursor ? { uri: person.uri, range: { start: cursor, end: cursor } } : undefined;
  }

  private go(): void {
    const place = this.place();
    if (place) this.reveal(place).catch((error: unknown) => this.sessions.server.log.warn(`Not followed: ${messageOf(error)}`));
  }
}
