import type { ToWebview } from "../src/messages";
import type { Diagram } from "../src/protocol";
import { showCompany } from "./company";
import { Header } from "./header";
import { canvas, element, post, say } from "./host";
import { listenToKeys, zoomStep } from "./keyboard";
import { Linking } from "./linking";
import { Picture } from "./picture";
import { listenToPointer } from "./pointer";
import { Viewport } from "./viewport";
import "./page.css";
import "./picture.css";

const picture = new Picture();
const viewport = new Viewport();
const linking = new Linking(picture);
const header = new Header();
const empty = element("empty", HTMLElement);
const stale = element("stale", HTMLElement);

/** Where a model is declared, which a new name does not change. */
function placeOf(diagram: Diagram | undefined): string {
  const location = Object.values(diagram?.items ?? {}).find(({ role }) => role === "model")?.location;
  return JSON.stringify([location?.uri, location?.range.start]);
}

function show(diagram: Diagram | undefined, trail: string[]): void {
  const key = JSON.stringify(diagram?.model ?? null);
  if (placeOf(diagram) === placeOf(picture.diagram)) viewport.rename(key);
  else if (diagram?.model.name !== picture.diagram?.model.name) say("");
  picture.show(diagram);
  viewport.show(key);
  header.show(diagram, trail);
  linking.resume();
  stale.hidden = !diagram?.stale;
  empty.hidden = diagram !== undefined;
}

window.addEventListener("message", ({ data: message }: MessageEvent<ToWebview>) => {
  switch (message.type) {
    case "diagram":
      show(message.diagram, message.trail);
      break;
    case "empty":
      empty.textContent = message.reason;
      show(undefined, []);
      break;
    case "cursor":
      picture.select(picture.shapes.get(message.item ?? ""));
      if (picture.selected) viewport.reveal(picture.selected.element);
      say("");
      break;
    case "refusals":
      linking.judge(message.source, message.refusals);
      break;
    case "company":
      showCompany(message.company, picture);
      break;
    case "say":
      say(message.text);
  }
});

// The workbench gives the focus to the page, not to anything in it.
window.addEventListener("focus", () => {
  if (document.activeElement === document.body) canvas.focus();
});

element("zoom-in", HTMLElement).onclick = () => viewport.zoom(zoomStep);
element("zoom-out", HTMLElement).onclick = () => viewport.zoom(1 / zoomStep);
element("fit", HTMLElement).onclick = () => viewport.fit();
listenToPointer(picture, viewport, linking);
listenToKeys(picture, viewport, linking, header);
post({ type: "ready" });
