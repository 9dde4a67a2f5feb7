import { canvas, post, say } from "./host";
import type { Linking } from "./linking";
import type { Picture, Shape } from "./picture";
import type { Viewport } from "./viewport";

/** A press that moves fewer pixels than this is a click. */
const slop = 4;

export function listenToPointer(picture: Picture, viewport: Viewport, linking: Linking): void {
  let press: { last: PointerEvent; shape?: Shape; does: "click" | "pan" | "link" } | undefined;

  canvas.addEventListener("pointerdown", (event) => {
    say("");
    canvas.classList.add("pointed");
    if (event.button === 2) picture.select(picture.at(event));
    else press = { last: event, shape: event.button === 0 ? picture.at(event) : undefined, does: "click" };
  });

  canvas.addEventListener("pointermove", (event) => {
    if (!press || event.buttons === 0) return;
    const [dx, dy] = [event.clientX - press.last.clientX, event.clientY - press.last.clientY];
    if (press.does === "click") {
      if (Math.hypot(dx, dy) < slop) return;
      canvas.setPointerCapture(event.pointerId);
      press.does = press.shape?.starts ? "link" : "pan";
      if (press.shape && press.does === "link") linking.start(press.shape);
    }
    if (press.does === "link") linking.move(event);
    else viewport.pan(dx, dy);
    press.last = event;
  });

  canvas.addEventListener("pointerup", (event) => {
    if (press?.does === "link") linking.drop(event);
    if (press?.does === "click" && event.button === 0) {
      picture.select(press.shape);
      if (picture.selected) post({ type: "reveal", item: picture.selected.id });
    }
    press = undefined;
  });

  canvas.addEventListener("pointercancel", () => {
    linking.cancel();
    press = undefined;
  });

  canvas.addEventListener("dblclick", (event) => {
    const shape = picture.at(event);
    if (shape) post({ type: shape.role === "part" ? "descend" : "reveal", item: shape.id });
  });

  canvas.addEventListener(
    "wheel",
    (event) => {
      event.preventDefault();
      // A pinch on a touchpad also arrives as the wheel with Ctrl.
      if (event.ctrlKey || event.metaKey) viewport.zoom(Math.exp(-Math.max(-25, Math.min(25, event.deltaY)) / 100), event);
      else viewport.pan(-event.deltaX, -event.deltaY);
    },
    { passive: false },
  );
}
