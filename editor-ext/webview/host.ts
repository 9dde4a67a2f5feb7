import type { FromWebview } from "../src/messages";

const api = acquireVsCodeApi();

export function post(message: FromWebview): void {
  api.postMessage(message);
}

/** An element of the page, which src/page.ts writes. */
export function element<T extends Element>(id: string, type: new () => T): T {
  const found = document.getElementById(id);
  if (!(found instanceof type)) throw new Error(`The page has no ${id}.`);
  return found;
}

export const canvas = element("canvas", HTMLElement);
export const sheet = element("sheet", HTMLElement);
const status = element("say", HTMLElement);

/** Shows a line at the foot of the panel, which screen readers speak. */
export function say(text: string, refusal = false): void {
  if (status.textContent !== text) status.textContent = text;
  status.classList.toggle("refusal", refusal);
}
