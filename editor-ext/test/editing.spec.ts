import { expect } from "@playwright/test";
import { test } from "./workbench";

const shop = `coupled Shop {
  in customer: real
  part till: Till // by the door
  part bank: Bank
  self.customer -> till.pay
}
atomic Till { in pay: real; out takings: real }
atomic Bank { in deposit: real; in letter: string; param rate = 1 }
`;

const firm = `system Firm {
  part sw: Office
  part hw: Floor
}
application Files { }
software Office { part files: Files }
processor Cpu { }
processor group Cpus { part main: Cpu }
hardware Floor { part cpus: Cpus }
`;

test("the diagram and the tree edit the text", async ({ code, page }) => {
  code.write("shop.devs", shop);
  code.write("firm/firm.devs", firm);
  await code.start("shop.devs");
  await code.showTree();
  await code.showDiagram("Shop");
  const text = () => expect.poll(() => code.text("shop.devs"));
  const part = (name: string) => code.item(`part ${name}`).locator(".block").last();

  async function drag(from: string, to: string): Promise<void> {
    await code.pointAt(from);
    await page.mouse.down();
    await code.pointAt(to);
    await expect(code.item("port bank.letter")).toHaveClass(/\billegal\b/);
    await expect(code.item("port bank.deposit")).toHaveClass(/\blegal\b/);
  }

  await test.step("an illegal target is dimmed, and its refusal says why", async () => {
    await drag("till.takings", "bank.letter");
    await expect(code.diagram.getByRole("status").filter({ hasText: "takes string" })).toBeVisible();
    await page.mouse.up();
    await expect(code.diagram.getByRole("status").filter({ hasText: /Not linked.*takes string/ })).toBeVisible();
    await text().toBe(shop);
  });

  await test.step("a dragged link appears in the text, and one undo takes it back", async () => {
    await drag("till.takings", "bank.deposit");
    await page.mouse.up();
    await text().toBe(shop.replace("till.pay\n", "till.pay\n  till.takings -> bank.deposit\n"));
    await expect(code.canvas.locator(".coupling")).toHaveCount(2);
    await code.endOf("shop.devs", "coupled Shop");
    await page.keyboard.press("Control+z");
    await text().toBe(shop);
    await expect(code.canvas.locator(".coupling")).toHaveCount(1);
  });

  await test.step("the keyboard links, removes and undoes without leaving the diagram", async () => {
    await code.canvas.press("l");
    await code.choose("till.takings");
    await expect(code.prompt.getByRole("option")).toHaveText(["bank.deposit"]);
    await code.prompt.locator(".quick-input-box input").press("Enter");
    await expect(code.canvas.locator(".coupling")).toHaveCount(2);

    await code.canvas.press("ArrowDown");
    await code.canvas.press("Delete");
    await text().not.toContain("till");
    await expect(code.item("part till")).toHaveCount(0);
    await code.canvas.press("Control+z");
    await text().toContain("till.takings -> bank.deposit");
    await expect(code.canvas.locator(".coupling")).toHaveCount(2);
    await expect(page.locator("iframe.webview")).toBeFocused();
  });

  await test.step("add, set, rename and remove in the diagram", async () => {
    await code.diagram.getByRole("button", { name: "Add a part or port" }).click();
    await code.choose("Output port");
    await code.choose("real");
    await code.answer("Name of the new port", "profit");
    await text().toContain("out profit: real");

    await code.menu(code.item("port self.profit").locator(".pin"), "Remove");
    await text().not.toContain("profit");
    await expect(code.item("port self.profit")).toHaveCount(0);

    await code.menu(part("bank"), "Set…");
    await code.choose("Argument");
    await code.answer("Parameter of bank", "rate");
    await code.answer("Value of rate", "2");
    await text().toContain("part bank: Bank(rate = 2)");

    await code.menu(part("bank"), "Rename…");
    await code.answer("Rename bank", "till");
    await expect(code.prompt.locator(".quick-input-message")).toContainText("till");
    await code.answer("Rename bank", "vault");
    await text().toContain("till.takings -> vault.deposit");
  });

  await test.step("add, copy, cut and delete in the tree", async () => {
    await code.menu(code.node("Shop"), "Add Part or Port…");
    await code.choose("Part");
    await code.choose("Till");
    await code.answer("Name of the new Till", "second");
    await expect(code.item("part second")).toBeVisible();

    await code.node("Shop").locator(".monaco-tl-twistie").click();
    await code.menu(code.node("second"), "Copy As…");
    await code.answer("Name for the copy of second", "third");
    await expect(code.node("third")).toBeVisible();
    await code.menu(code.node("second"), "Cut Part");
    await expect(code.node("second")).toHaveCount(0);

    await code.menu(code.node("third"), "Delete Model…");
    const dialog = page.locator(".monaco-dialog-box");
    await expect(dialog).toContainText("2 parts use it");
    await dialog.getByRole("button", { name: "Delete" }).click();
    await text().not.toMatch(/till/i);

    await code.command("codevs: Add Model…");
    await code.choose("atomic");
    await code.answer("Name of the new atomic", "Robot");
    await expect(code.node("Robot")).toBeVisible();
  });

  await test.step("an application is mapped by dragging its block to a host", async () => {
    await code.node("Firm").click({ position: { x: 80, y: 10 } });
    await code.shows("Firm");
    await part("sw.files").hover({ force: true });
    await page.mouse.down();
    await part("hw.cpus.main").hover({ force: true });
    await page.mouse.up();
    await expect.poll(() => code.text("firm.devs")).toContain("map sw.files -> hw.cpus.main");
  });
});
