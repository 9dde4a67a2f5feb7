import { randomUUID } from "node:crypto";
import * as vscode from "vscode";

const icon = (path: string) => `<svg viewBox="0 0 16 16" aria-hidden="true"><path d="${path}"/></svg>`;

const button = (id: string, label: string, path: string) => `<button id="${id}" title="${label}" aria-label="${label}">${icon(path)}</button>`;

/** The page of the diagram panel. No text of the user's is in it: that arrives in messages. */
export function page(webview: vscode.Webview, dist: vscode.Uri): string {
  const url = (name: string) => webview.asWebviewUri(vscode.Uri.joinPath(dist, name)).toString();
  const nonce = randomUUID();
  return `<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; base-uri 'none'; form-action 'none'; style-src ${webview.cspSource}; script-src 'nonce-${nonce}'">
<link rel="stylesheet" href="${url("diagram.css")}">
<title>Diagram</title>
</head>
<body data-vscode-context='{"preventDefaultContextMenuItems": true}'>
<header>
  <nav id="trail" aria-label="Breadcrumb"></nav>
  <select id="aspects" aria-label="Aspect" title="Aspect" hidden></select>
  <div id="zoom" role="group" aria-label="Zoom">
    ${button("zoom-out", "Zoom out (-)", "M3 8h10")}
    <span id="scale"></span>
    ${button("zoom-in", "Zoom in (+)", "M8 3v10M3 8h10")}
    ${button("fit", "Fit (0)", "M2.5 6V2.5H6M10 2.5h3.5V6M13.5 10v3.5H10M6 13.5H2.5V10")}
  </div>
  <button id="add" title="Add a part or port (A)" aria-label="Add a part or port">Add…</button>
  ${button("pin", "Stay on this model", "M5.5 2.5h5M6.5 2.5v4l-2 3h7l-2-3v-4M8 9.5V14")}
  ${button("export", "Export as SVG", "M8 2v8M5 7l3 3 3-3M3 11v2.5h10V11")}
</header>
<main>
  <div id="canvas" tabindex="0" role="listbox" aria-label="Diagram" aria-describedby="keys"><div id="sheet"></div></div>
  <svg id="band" aria-hidden="true"><path id="band-line"/></svg>
  <ul id="company" aria-label="Also here"></ul>
  <p id="empty" hidden></p>
  <p id="stale" role="status" hidden>The text has a syntax error. This is its last good structure.</p>
  <p id="say" role="status"></p>
  <p id="keys" hidden>Arrow keys select. Enter opens a part, Backspace goes back, Space shows the source. L links, A adds, F2 renames, Delete removes.</p>
</main>
<script nonce="${nonce}" src="${url("diagram.js")}"></script>
</body>
</html>`;
}
