import { execFileSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { expect } from "@playwright/test";
import { repository } from "./code-server";
import { Terminal } from "./pair";
import { test, type Workbench } from "./workbench";

const [file, notes] = ["shop.devs", "notes.md"];
const shop = `coupled Shop {
  owner ana
  in open: bool
  part till: Till
}

atomic Till {
  param rate = 10
}

// hers:
// his:
`;

test.use({ permissions: ["clipboard-read", "clipboard-write"] });

const state = (code: Workbench, word: string) => expect(code.page.getByRole("button", { name: `Session models: ${word}` })).toBeVisible();
const row = (code: Workbench, name: string) => code.page.getByRole("tree", { name: /Sessions/ }).getByRole("treeitem", { name });
const tab = (code: Workbench, name: string) => code.page.getByRole("tab", { name });
const shows = (code: Workbench, name: string, text: string) => expect.poll(() => code.text(name)).toContain(text);

function git(folder: string, ...args: string[]): void {
  execFileSync("git", ["-c", "user.name=test", "-c", "user.email=test@example.org", ...args], { cwd: folder, stdio: "ignore" });
}

async function save(code: Workbench, name: string): Promise<void> {
  await code.page.keyboard.press("Control+s");
  await expect(tab(code, name)).not.toHaveClass(/\bdirty\b/);
}

async function share(code: Workbench): Promise<string> {
  await expect(tab(code, "codevs")).toBeVisible();
  await code.command("codevs: Share This Folder");
  await code.choose("Only this machine");
  await code.answer("Your Name", "ana");
  await expect(code.notice("The invite is on the clipboard")).toBeVisible();
  await state(code, "synced");
  return code.page.evaluate(() => navigator.clipboard.readText());
}

test("with Auto Save off, no reload, revert or save loses work", async ({ host: ana, guest: ben }, info) => {
  const both = (check: (code: Workbench) => Promise<unknown>) => Promise.all([ana, ben].map(check));
  const picture = (name: string) => ben.page.screenshot({ path: info.outputPath(`${name}.png`) });
  for (const code of [ana, ben]) {
    code.write(file, shop);
    code.write(notes, "first\nsecond\n");
  }
  for (const command of ["init", "add -A", "commit -m first"]) git(ben.folder, ...command.split(" "));
  await both((code) => code.start(file));
  const link = await share(ana);
  await ben.command("codevs: Join Session");
  await ben.answer("Invite", link);
  await ben.choose("models");
  await ben.answer("Your Name", "ben");
  await ben.answer("Password", "secret");
  await state(ben, "synced");
  const letters = "abcdefghijklmnopqrstuvwxyz".repeat(2);
  const lines = `// hers:${letters}\n// his:123`;

  await test.step("ben reloads his window while ana types", async () => {
    await ana.endOf(file, "hers:");
    await ben.endOf(file, "his:");
    await ben.page.keyboard.type("123");
    const typing = ana.page.keyboard.type(letters, { delay: 150 });
    await shows(ben, file, "hers:abcdefghijklmnop");
    ben.page.once("dialog", (dialog) => void dialog.accept());
    await Promise.all([ben.page.waitForEvent("load"), ben.command("Developer: Reload Window")]);
    await typing;
    await state(ben, "synced");
    await both((code) => shows(code, file, lines));
  });

  await test.step("he can save, and Revert File takes nothing from her", async () => {
    await ben.endOf(file, "his:");
    await save(ben, file);
    expect(ben.read(file)).toContain(lines);
    await ana.page.keyboard.insertText("!");
    await save(ana, file);
    await shows(ben, file, "xyz!");
    await ben.command("File: Revert File");
    await ben.endOf(file, "param rate");
    await ben.page.keyboard.insertText(" // reverted");
    await both((code) => shows(code, file, "10 // reverted"));
    await both((code) => shows(code, file, "xyz!"));
  });

  await test.step("nor does closing without saving", async () => {
    await ben.command("View: Close Editor");
    await ben.page.getByRole("button", { name: "Don't Save" }).click();
    await expect.poll(() => ben.read(file)).toContain("xyz!");
    await expect(tab(ben, file)).toHaveCount(0);
    await ben.open(file);
    await ana.page.keyboard.insertText("?");
    await both((code) => shows(code, file, "xyz!?"));
  });

  await test.step("both type in the notes, and save", async () => {
    await both((code) => code.open(notes));
    await ana.endOf(notes, "first");
    await ben.endOf(notes, "second");
    await Promise.all([ana.page.keyboard.type(" by ana"), ben.page.keyboard.type(" by ben")]);
    await both((code) => shows(code, notes, "first by ana\nsecond by ben"));
    await both((code) => save(code, notes));
    for (const code of [ana, ben]) expect(code.read(notes)).toBe("first by ana\nsecond by ben\n");
  });

  await test.step("his typing in her model is one copy, exactly as typed", async () => {
    await both((code) => code.open(file));
    await ben.showTree();
    await ben.endOf(file, "in open");
    for (const key of ["Backspace", "Backspace", "Backspace", "Backspace", "i", "n", "t"]) await ben.page.keyboard.press(key, { delay: 200 });
    await expect(ben.notice("only you see your change")).toBeVisible();
    await picture("private");
    await ben.command("Notifications: Clear All Notifications");
    await ben.endOf(file, "his:");
    await shows(ben, file, "in open: bool\n");
    await ben.endOf(file, "part till");
    await ben.page.keyboard.type("(rate = 2)", { delay: 100 });
    await row(ben, "Your change to shop.devs").click();
    await shows(ben, `.codevs/refused/1/${file}`, "  in open: int\n  part till: Till(rate = 2)\n");
    await ben.page.locator(".statusbar").getByText("Send Proposal…").click();
    await ben.answer("Send Proposal", "");
    await expect(row(ben, "waits for ana")).toBeVisible();
    await expect(row(ben, "Your change to shop.devs")).toHaveCount(0);
    await both((code) => shows(code, file, "  in open: bool\n  part till: Till\n"));
  });

  await test.step("git pauses his folder, and his version opens beside the session's", async () => {
    await ben.endOf(file, "his:");
    await save(ben, file);
    git(ben.folder, "stash");
    await state(ben, "paused");
    await expect(row(ben, "Paused, git has changed")).toBeVisible();
    await shows(ben, file, "// hers:\n");
    await picture("paused");
    await ben.notice("paused").getByRole("button", { name: "Take the Session's Files" }).click();
    await state(ben, "synced");
    await both((code) => shows(code, file, "xyz!?"));
    await row(ben, "shop.devs.local").click();
    await expect(ben.page.locator(".monaco-diff-editor .editor.modified .view-line", { hasText: "xyz!?" })).toBeVisible();
    await picture("compare");
    expect(await ana.text(file)).toContain("his:123");
  });
});

const terminals = [
  {
    name: "neovim",
    command: ["nvim", "--clean", "-u", path.join(repository, "editor-ext/neovim/codevs.lua"), notes],
    append: (guest: Terminal, text: string) => guest.press("G", "A", text, "Escape"),
    save: [":w", "Enter"],
    resume: ":CodevsResume",
    takeSession: [[":CodevsResume", "Enter"], ["1", "Enter"]],
  },
  {
    name: "emacs",
    command: ["emacs", "-nw", "--no-splash", "-f", "package-initialize", "-l", path.join(repository, "editor-ext/emacs/codevs.el"), notes],
    append: (guest: Terminal, text: string) => guest.press("M->", "C-b", text),
    save: ["C-x", "C-s"],
    resume: "M-x codevs-resume",
    takeSession: [["M-x", "codevs-resume", "Enter"], ["t"]],
  },
];

test("Neovim and Emacs edit notes live, and answer a pause", async ({ host: code, scratch }, info) => {
  code.write(file, shop);
  code.write(notes, "first\nsecond\n");
  await code.start(file);
  const link = await share(code);
  await code.open(notes);
  for (const { name, command, append, save, resume, takeSession } of terminals) {
    await test.step(name, async () => {
      const guest = new Terminal(fs.mkdtempSync(path.join(scratch, `${name}-`)));
      await guest.join(link, name);
      for (const command of ["init", "add -A", "commit -m first"]) git(guest.folder, ...command.split(" "));
      await guest.start(...command);
      try {
        await code.endOf(notes, "first");
        await code.page.keyboard.insertText(` for-${name}`);
        await guest.shows(`for-${name}`);
        await append(guest, `-by-${name}`);
        await shows(code, notes, `-by-${name}`);
        await guest.press(...save);
        await expect.poll(() => fs.readFileSync(path.join(guest.folder, notes), "utf8")).toContain(`-by-${name}`);

        git(guest.folder, "reset", "--hard");
        await guest.shows(resume);
        for (const keys of takeSession) {
          await guest.press(...keys);
          if (keys === takeSession[0]) await guest.shows("ake the session's files");
        }
        await expect.poll(() => fs.existsSync(path.join(guest.folder, `${notes}.local`))).toBe(true);
        await code.page.keyboard.insertText("-again");
        await guest.shows(`for-${name}-again`);
        expect(await code.text(notes)).toContain(`-by-${name}`);
      } finally {
        await info.attach(name, { body: await guest.screen() });
        await guest.stop();
      }
    });
  }
});
