import type { Action } from "../src/messages";
import type { Header } from "./header";
import { canvas, post, say } from "./host";
import type { Linking } from "./linking";
import type { Picture, Shape } from "./picture";
import type { Viewport } from "./viewport";

export const zoomStep = 1.25;
const panStep = 60;

export function listenToKeys(picture: Picture, viewport: Viewport, linking: Linking, header: Header): void {
  /** Selects the next or the previous of the shapes that `counts`, going round. */
  function step(by: 1 | -1, counts: (shape: Shape) => boolean): void {
    const shapes = [...picture.shapes.values()];
    if (by < 0) shapes.reverse();
    const next = shapes.findIndex(({ id }) => id === picture.selected?.id) + 1;
    const shape = [...shapes.slice(next), ...shapes.slice(0, next)].find(counts);
    picture.select(shape);
    if (shape) viewport.reveal(shape.element);
  }
  const isBlock = ({ role }: Shape) => role === "part" || role === "phase";
  const isItem = ({ role }: Shape) => role !== "model";

  function act(action: Action): void {
    if (picture.diagram?.editable) post({ type: "act", action, item: picture.selected?.id });
    else say("This model can be changed only in its text.", true);
  }

  function open(descend: boolean): void {
    const shape = picture.selected;
    if (shape) post({ type: descend && shape.role === "part" ? "descend" : "reveal", item: shape.id });
  }

  function discard(): void {
    if (picture.selected) act("discard");
  }

  const keys: Record<string, (() => void) | undefined> = {
    arrowdown: () => step(1, isBlock),
    arrowup: () => step(-1, isBlock),
    arrowright: () => step(1, isItem),
    arrowleft: () => step(-1, isItem),
    "shift+arrowdown": () => viewport.pan(0, -panStep),
    "shift+arrowup": () => viewport.pan(0, panStep),
    "shift+arrowright": () => viewport.pan(-panStep, 0),
    "shift+arrowleft": () => viewport.pan(panStep, 0),
    "+": () => viewport.zoom(zoomStep),
    "=": () => viewport.zoom(zoomStep),
    "-": () => viewport.zoom(1 / zoomStep),
    "0": () => viewport.fit(),
    enter: () => open(true),
    " ": () => open(false),
    backspace: () => header.ascend(),
    escape: () => (linking.active ? linking.cancel() : picture.select(undefined)),
    a: () => act("add"),
    l: () => act("link"),
    s: () => act("set"),
    c: () => act("copy"),
    f2: () => act("rename"),
    delete: discard,
    "ctrl+backspace": discard,
    "ctrl+z": () => post({ type: "undo" }),
    "ctrl+shift+z": () => post({ type: "redo" }),
    "ctrl+y": () => post({ type: "redo" }),
  };

  canvas.addEventListener("keydown", (event) => {
    // Some keyboards need Shift for a digit or a sign.
    const shift = event.shiftKey && /^[a-z]/i.test(event.key);
    const action = keys[`${event.ctrlKey || event.metaKey ? "ctrl+" : ""}${shift ? "shift+" : ""}${event.key.toLowerCase()}`];
    if (!action || event.altKey) return;
    canvas.classList.remove("pointed");
    event.preventDefault();
    event.stopPropagation(); // or the workbench acts on the key as well
    action();
  });
}
