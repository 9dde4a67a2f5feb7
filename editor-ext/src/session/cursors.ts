import * as vscode from "vscode";
import { sameUri } from "../documents";
import type { Participant } from "./protocol";
import { colourOf, positionOf, type Sessions } from "./sessions";

interface Style {
  selection: vscode.TextEditorDecorationType;
  cursor: vscode.TextEditorDecorationType;
}

// The API has no property for placing an attachment, but passes this one on as CSS.
const floating = (css: string) => `none; position: absolute; pointer-events: none; ${css}`;

function newStyle(id: string): Style {
  const colour = new vscode.ThemeColor(id);
  const rangeBehavior = vscode.DecorationRangeBehavior.ClosedClosed;
  return {
    selection: vscode.window.createTextEditorDecorationType({
      rangeBehavior,
      backgroundColor: `color-mix(in srgb, var(--vscode-${id.replace(".", "-")}) 30%, transparent)`,
    }),
    cursor: vscode.window.createTextEditorDecorationType({
      rangeBehavior,
      overviewRulerColor: colour,
      before: { contentText: "", backgroundColor: colour, width: "2px", height: "100%", textDecoration: floating("") },
    }),
  };
}

/** The name sits above the cursor, or below it where there is no line above. */
function label(person: Participant, line: number): vscode.DecorationInstanceRenderOptions {
  const side = line > 0 ? "bottom" : "top";
  return {
    after: {
      contentText: person.name,
      color: "white",
      backgroundColor: new vscode.ThemeColor(colourOf(person)),
      textDecoration: floating(`${side}: 100%; z-index: 1; padding: 0 3px; border-radius: 2px; font: 10px/12px sans-serif`),
    },
  };
}

/** Shows the others' cursors and selections in each editor that is in sight. */
export function showCursors(context: vscode.ExtensionContext, sessions: Sessions): void {
  const styles = new Map<string, Style>();

  function draw(): void {
    for (const id of sessions.participants.map(colourOf)) {
      if (styles.has(id)) continue;
      const style = newStyle(id);
      styles.set(id, style);
      context.subscriptions.push(style.selection, style.cursor);
    }
    for (const editor of vscode.window.visibleTextEditors) {
      const here = sessions.participants.filter(({ uri }) => uri && sameUri(uri, editor.document.uri.toString()));
      for (const [id, style] of styles) {
        const marks = here
          .filter((person) => colourOf(person) === id)
          .flatMap((person) => person.selections.map(({ anchor, active }, i) => ({ person, anchor: positionOf(anchor), active: positionOf(active), main: i === 0 })));
        editor.setDecorations(style.selection, marks.map(({ anchor, active }) => new vscode.Range(anchor, active)).filter(({ isEmpty }) => !isEmpty));
        editor.setDecorations(
          style.cursor,
          marks.map(({ person, active, main }) => ({ range: new vscode.Range(active, active), renderOptions: main ? label(person, active.line) : undefined })),
        );
      }
    }
  }

  context.subscriptions.push(sessions.onDidChange(draw), vscode.window.onDidChangeVisibleTextEditors(draw));
}
