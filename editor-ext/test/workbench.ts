import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { test as base, expect, type Locator, type Page } from "@playwright/test";
import { type CodeServer, startCodeServer } from "./code-server";
import { Relay } from "./pair";

/** One window of VS Code, on a folder of its own. */
export class Workbench {
  readonly diagram;
  readonly canvas;
  readonly prompt;

  constructor(readonly page: Page, private readonly url: string, readonly folder: string) {
    this.diagram = page.frameLocator("iframe.webview.ready").frameLocator("iframe#active-frame");
    this.canvas = this.diagram.getByRole("listbox", { name: "Diagram" });
    this.prompt = page.locator(".quick-input-widget");
  }

  write(name: string, text: string, mode?: number): void {
    const file = path.join(this.folder, name);
    fs.mkdirSync(path.dirname(file), { recursive: true });
    fs.writeFileSync(file, text, { mode });
  }

  read(name: string): string | undefined {
    const file = path.join(this.folder, name);
    return fs.existsSync(file) ? fs.readFileSync(file, "utf8") : undefined;
  }

  /** Loads the window, with a file open. */
  async start(name: string): Promise<void> {
    const payload = JSON.stringify([["openFile", `vscode-remote://${new URL(this.url).host}${path.join(this.folder, name)}`]]);
    await this.page.goto(`${this.url}?${new URLSearchParams({ folder: this.folder, payload }).toString()}`);
    await this.editor(name).locator(".view-line").first().waitFor();
  }

  async open(name: string): Promise<void> {
    await this.page.keyboard.press("F1");
    await this.prompt.locator("input:focus").fill(path.join(this.folder, name));
    await this.choose(name);
    await expect(this.editor(name)).toBeVisible();
  }

  editor(name: string): Locator {
    return this.page.locator(`.monaco-editor[data-uri$="${name}"]`);
  }

  /** The lines on screen, which the page holds in no order and with no-break spaces. */
  text(name: string): Promise<string> {
    return this.editor(name).locator(".view-line").evaluateAll((lines) =>
      lines
        .sort((a, b) => parseFloat(a.style.top) - parseFloat(b.style.top))
        .map((line) => line.textContent.replaceAll("\u00a0", " "))
        .join("\n"),
    );
  }

  /** Puts the cursor at the end of the line that holds `text`. */
  async endOf(name: string, text: string): Promise<void> {
    await this.editor(name).locator(".view-line", { hasText: text }).click({ position: { x: 2, y: 8 } });
    await this.page.keyboard.press("End");
  }

  async command(title: string): Promise<void> {
    await this.page.keyboard.press("F1");
    await this.prompt.locator("input:focus").fill(`>${title}`);
    await this.choose(title);
  }

  async choose(label: string): Promise<void> {
    await this.prompt.locator(".monaco-list-row .label-name").getByText(label, { exact: true }).first().click();
  }

  async answer(title: string, text: string): Promise<void> {
    await expect(this.prompt.locator(".quick-input-title")).toHaveText(title);
    const input = this.prompt.locator(".quick-input-box input");
    await input.fill(text);
    await input.press("Enter");
  }

  /** Takes an entry of a context menu, by key since a new menu ignores the mouse for a moment. */
  async menu(on: Locator, entry: string): Promise<void> {
    await on.click({ button: "right", force: true });
    const item = this.page.getByRole("menuitem", { name: entry });
    await item.hover();
    await expect(item).toBeFocused();
    await this.page.keyboard.press("Enter");
  }

  async showDiagram(model: string): Promise<void> {
    await this.page.getByRole("toolbar", { name: "Editor actions" }).getByRole("button", { name: "Show Diagram" }).click();
    await this.shows(model);
  }

  /** Waits for the breadcrumb. */
  async shows(...trail: string[]): Promise<void> {
    await expect(this.diagram.getByRole("navigation").getByRole("button")).toHaveText(trail);
  }

  /** An item of the diagram, by what a screen reader calls it. */
  item(label: string): Locator {
    return this.canvas.getByRole("option", { name: label, exact: true });
  }

  async pointAt(port: string): Promise<void> {
    await this.item(`port ${port}`).locator(".pin").hover({ force: true });
  }

  async showTree(): Promise<void> {
    await this.page.getByRole("tab", { name: "codevs" }).click();
  }

  node(name: string): Locator {
    return this.page.getByRole("tree", { name: /Models/ }).getByRole("treeitem", { name: new RegExp(`^${name}\\b`) });
  }

  notice(text: string): Locator {
    return this.page.locator(".notification-toast", { hasText: text });
  }
}

export const test = base.extend<{ code: Workbench; host: Workbench; guest: Workbench; relay: Relay }, { scratch: string; codeServer: CodeServer }>({
  scratch: [
    // eslint-disable-next-line no-empty-pattern -- Playwright reads the pattern to find dependencies
    async ({}, use) => {
      const dir = fs.mkdtempSync(path.join(os.tmpdir(), "codevs-"));
      await use(dir);
      fs.rmSync(dir, { recursive: true, maxRetries: 5 });
    },
    { scope: "worker" },
  ],
  codeServer: [
    async ({ scratch }, use) => {
      const server = await startCodeServer(scratch);
      await use(server);
      await server.stop();
    },
    { scope: "worker" },
  ],
  code: async ({ page, scratch, codeServer }, use) => {
    const folder = path.join(fs.mkdtempSync(path.join(scratch, "test-")), "models");
    await use(new Workbench(page, codeServer.url, folder));
  },
  // Like `code`, but with no login and no relay left from an earlier test.
  host: async ({ page, scratch }, use) => {
    const home = fs.mkdtempSync(path.join(scratch, "host-"));
    const server = await startCodeServer(home);
    await use(new Workbench(page, server.url, path.join(home, "models")));
    await server.stop();
  },
  // Somebody else's VS Code, with a profile and logins of its own.
  guest: async ({ browser, scratch, viewport }, use) => {
    const home = fs.mkdtempSync(path.join(scratch, "guest-"));
    const [server, context] = await Promise.all([startCodeServer(home), browser.newContext({ viewport })]);
    await use(new Workbench(await context.newPage(), server.url, path.join(home, "models")));
    await context.close();
    await server.stop();
  },
  relay: async ({ scratch }, use) => {
    const relay = new Relay(path.join(fs.mkdtempSync(path.join(scratch, "relay-")), "data"));
    await use(relay);
    await relay.kill();
  },
});
