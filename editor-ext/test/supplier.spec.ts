import fs from "node:fs";
import path from "node:path";
import { expect } from "@playwright/test";
import { repository } from "./code-server";
import { test, type Workbench } from "./workbench";

const [shop, card] = ["shop.devs", "card.sealed.devs"];
const copy = `.codevs/refused/1/${shop}`;
const example = (name: string) => fs.readFileSync(path.join(repository, "testdata/examples/supplier", name), "utf8");

test.use({ permissions: ["clipboard-read", "clipboard-write"], viewport: { width: 1440, height: 700 } });

const row = (code: Workbench, text: string) => code.page.getByRole("tree", { name: /Sessions/ }).getByRole("treeitem", { name: text });
const action = (code: Workbench, name: string) => code.page.getByRole("toolbar", { name: "Editor actions" }).getByRole("button", { name });
const errors = (code: Workbench) => code.editor(shop).locator(".squiggly-error");

/** What is written after the lines in sight. */
function captions(code: Workbench, name: string): Promise<string[]> {
  return code.editor(name).locator(".view-line span span").evaluateAll((spans) =>
    spans.flatMap((span) => /^"((?:owned|offered|sealed) .+)"$/.exec(getComputedStyle(span, "::after").content)?.[1] ?? []),
  );
}

function shadedLines(code: Workbench, name: string): Promise<number> {
  return code.editor(name).locator(".view-overlays [class*=TextEditorDecorationType]").evaluateAll((all) => all.filter((line) => getComputedStyle(line).borderLeftStyle === "solid").length);
}

async function showEnd(code: Workbench): Promise<void> {
  await code.editor(shop).locator(".view-lines").click({ position: { x: 400, y: 300 }, force: true });
  await code.page.keyboard.press("Control+End");
}

// docs/images/ownership.png is the proposing-light.png that this test leaves in test-results.
test("a supplier and an integrator keep what is theirs", async ({ code: ana, guest: ben, relay }, info) => {
  const admin = await relay.start();
  const both = (check: (code: Workbench) => Promise<unknown>) => Promise.all([ana, ben].map(check));
  const picture = (code: Workbench, name: string) => code.page.screenshot({ path: info.outputPath(`${name}.png`) });
  for (const [code, theme] of [[ana, "Dark Modern"], [ben, "Light Modern"]] as const) {
    code.write(shop, example(shop));
    code.write(".vscode/settings.json", JSON.stringify({ "workbench.colorTheme": theme, "editor.stickyScroll.enabled": false }));
  }
  await both((code) => code.start(shop));

  await test.step("ana shares the shop, which lacks a card service, and ben joins", async () => {
    await both(showEnd);
    await expect(errors(ana).first()).toBeVisible();
    await ana.command("codevs: Log In to a Relay…");
    await ana.answer("Relay", admin);
    await ana.answer("Your Name", "ana");
    await ana.answer("Password", "secret");
    await ana.showTree();
    await expect(row(ana, new URL(relay.url).host)).toBeVisible();
    await ana.command("codevs: Share This Folder");
    await ana.choose(relay.url);
    await expect(ana.notice("The invite is on the clipboard")).toBeVisible();
    await ben.command("codevs: Join Session");
    await ben.answer("Invite", await ana.page.evaluate(() => navigator.clipboard.readText()));
    await ben.choose("models");
    await ben.answer("Your Name", "ben");
    await ben.answer("Password", "secret");
    await expect.poll(() => captions(ben, shop)).toEqual(["owned by ana"]);
    expect(await shadedLines(ben, shop)).toBe(10);
    expect(await shadedLines(ana, shop)).toBe(0);
  });

  await test.step("ben adds a sealed file, and ana works against its interface", async () => {
    ben.write(card, example(card));
    await expect.poll(() => ana.read(card)).toContain("sealed atomic Card");
    await expect(errors(ana)).toHaveCount(0);
    await both((code) => code.open(card));
    await expect.poll(() => captions(ana, card)).toEqual(["sealed by ben · read-only interface"]);
    await ana.endOf(card, "sealed atomic Card");
    await ana.page.keyboard.type("x");
    await expect(ana.page.locator(".monaco-editor-overlaymessage")).toContainText("read-only");
    await ana.showDiagram("Card");
    await expect(ana.item("port charge")).toBeVisible();

    await ben.endOf(card, "param fee");
    await ben.page.keyboard.insertText("; pub param retries = 2; out declined");
    await expect.poll(() => ana.text(card)).toContain("pub param retries");
    await expect(ana.item("port declined")).toBeVisible();
    expect(`${await ana.text(card)}${ana.read(card) ?? ""}`).not.toContain("0.019");
    await expect(ana.node("Shop")).toContainText("owned by ana");
    await picture(ana, "interface-dark");
    await ana.command("View: Close Editors in Other Groups");

    await both((code) => code.open(shop));
    await ana.endOf(shop, "set payments.latency");
    await ana.page.keyboard.insertText("; set payments.");
    await expect.poll(() => ana.text(shop)).toContain("; set payments.");
    await ana.page.keyboard.press("Control+Space");
    const offered = ana.page.locator(".suggest-widget .label-name");
    await expect(offered.getByText("retries")).toBeVisible();
    await expect(offered.getByText("fee")).toHaveCount(0);
    await offered.getByText("retries").click();
    await expect.poll(() => ben.text(shop)).toContain("set payments.retries");
    await ana.page.keyboard.insertText((await ana.text(shop)).includes("retries =") ? "3" : " = 3");
    await expect(errors(ana)).toHaveCount(0);
  });

  await test.step("ben's typing in Shop is taken back, and he proposes it", async () => {
    await ben.showTree();
    await ben.endOf(shop, "out revenue");
    await ben.page.keyboard.type("; out refund", { delay: 40 });
    const refusal = ben.notice("Propose this change");
    await expect(refusal).toContainText("ana");
    await picture(ben, "refused-light");
    await refusal.getByRole("button", { name: "Propose this change" }).click();
    await expect.poll(() => ben.text(copy)).toContain("out revenue: real; out refund");
    await expect.poll(() => ben.editor(`models/${shop}`).locator(".view-line", { hasText: "out refund" }).count()).toBe(0);
    await ben.endOf(copy, "out refund");
    await ben.page.keyboard.insertText("s: real");
    await picture(ben, "proposing-light");
    await action(ben, "Send Proposal…").click();
    await ben.answer("Send Proposal", "Report refunds too");
    await expect(row(ben, "Report refunds too")).toContainText("waits for ana");
    expect(await ana.text(shop)).not.toContain("refund");
  });

  await test.step("ana sees the diff, and accepts", async () => {
    await ana.notice("Review").getByRole("button", { name: "Review" }).click();
    await expect(ana.page.locator(".monaco-diff-editor .editor.modified .view-line", { hasText: "out refunds: real" })).toBeVisible();
    await expect(row(ana, "Report refunds too")).toContainText("waits for you");
    await row(ana, "Report refunds too").hover();
    await picture(ana, "review-dark");
    await action(ana, "Accept").click();
    await both((code) => expect(code.page.locator(".monaco-diff-editor:visible")).toHaveCount(0));
    await both((code) => expect.poll(() => code.text(shop)).toContain("out revenue: real; out refunds: real"));
    await both((code) => expect(row(code, "Report refunds too")).toHaveCount(0));
  });

  await test.step("ana offers Shop, thinks again, offers it again, and ben takes it", async () => {
    for (const [code, answer] of [[ana, "Withdraw"], [ben, "Accept"]] as const) {
      await ana.command("codevs: Transfer Ownership…");
      await ana.choose("Shop");
      await ana.choose("ben");
      await expect.poll(() => captions(ben, shop)).toEqual(["owned by ana · offered to ben"]);
      const offer = row(code, "Shop, offered to ben");
      await offer.hover();
      await picture(code, `offer-${answer}`);
      await offer.getByRole("button", { name: answer }).click();
      await expect(offer).toHaveCount(0);
    }
    await both((code) => expect.poll(() => code.text(shop)).toContain("owner ben"));
    await expect.poll(() => captions(ana, shop)).toEqual(["owned by ben"]);
    await expect.poll(() => shadedLines(ben, shop)).toBe(0);
    await picture(ana, "transferred-dark");
  });

  await test.step("ana proposes without typing first, and ben declines", async () => {
    await ana.endOf(shop, "part customers");
    await ana.command("codevs: Propose a Change");
    await expect(action(ana, "Send Proposal…")).toBeVisible();
    await ana.page.keyboard.insertText("; part spare: Cash");
    await expect.poll(() => ana.text(copy)).toContain("Customers; part spare");
    await ana.page.locator(".statusbar").getByText("Send Proposal…").click();
    await ana.answer("Send Proposal", "");
    await row(ben, "spare").click();
    await action(ben, "Decline").click();
    await expect(ana.notice("declined")).toBeVisible();
  });

  await test.step("ben's new name for a port reaches ana, whose own is refused", async () => {
    for (const [code, name] of [[ben, "income"], [ana, "takings"]] as const) {
      await code.endOf(shop, "payments.settled");
      await expect(code.page.locator(".statusbar")).toContainText(/Ln 38, Col 3\d/);
      await code.page.keyboard.press("F2");
      await code.page.locator(".rename-box input:focus").fill(name);
      await code.page.keyboard.press("Enter");
      await both((other) => expect.poll(() => other.text(shop)).toContain("out income: real"));
    }
    await expect(ana.notice("owned by ben")).toBeVisible();
  });

  await test.step("ben lets ana read his file", async () => {
    await ana.open(card);
    await ben.command("codevs: Grant or Withdraw Access to a Sealed File…");
    await ben.choose("ana");
    await ben.prompt.getByRole("button", { name: "OK" }).click();
    await expect.poll(() => ana.text(card)).toContain("param fee = 0.019");
    await expect.poll(() => captions(ana, card)).toEqual(["owned by ben"]);
    await ana.page.keyboard.press("Control+End");
    await ana.page.keyboard.insertText("// read");
    await expect.poll(() => ana.text(card)).toContain("// read");
  });
});
