import { expect } from "@playwright/test";
import { test } from "./workbench";

const shop = `coupled Mall {
  part shop: Shop
  aspect small { part kiosk: Till }
  aspect large { part branch: Bank }
}
coupled Shop {
  in customer: real
  part till: Till
  part bank: Bank
  self.customer -> till.pay
}
atomic Till { in pay: real; out takings: real }
atomic Bank { in deposit: real }
`;

test("the tree and the diagram follow the text", async ({ code, page }) => {
  code.write("shop.devs", shop);
  code.write("line.ma", "% The cursor starts outside any model.\n\n[top]\ncomponents : queue@Queue\n");
  await code.start("shop.devs");
  await code.showTree();
  await code.showDiagram("Mall");
  const position = code.editor("shop.devs").locator(".active-line-number");
  const scale = code.diagram.locator("#scale");

  await test.step("the tree opens on demand, and leads to the source", async () => {
    await expect(code.node("DEVS models")).toBeVisible();
    await code.node("Mall").locator(".monaco-tl-twistie").click();
    await code.node("shop").locator(".monaco-tl-twistie").click();
    await code.node("bank").click({ position: { x: 80, y: 10 } });
    await expect(position).toHaveText("9");
    await code.shows("Shop");
    await expect(code.item("part bank")).toHaveAttribute("aria-selected", "true");
  });

  await test.step("the diagram follows the cursor, and has aspects", async () => {
    await code.endOf("shop.devs", "part shop");
    await code.shows("Mall");
    await expect(code.item("part kiosk")).toBeVisible();
    await code.diagram.getByRole("combobox", { name: "Aspect" }).selectOption("large");
    await expect(code.item("part branch")).toBeVisible();
    await expect(code.item("part kiosk")).toHaveCount(0);
  });

  await test.step("a double click descends, and the breadcrumb leads back", async () => {
    await code.item("part shop").locator(".label").first().dblclick({ force: true });
    await code.shows("Mall", "Shop");
    await code.diagram.getByRole("button", { name: "Mall" }).click();
    await code.shows("Mall");
    await expect(code.item("part branch")).toBeVisible();
  });

  await test.step("the keyboard descends too", async () => {
    await code.canvas.press("ArrowDown");
    await expect(code.item("part shop")).toHaveAttribute("aria-selected", "true");
    await code.canvas.press("Enter");
    await code.shows("Mall", "Shop");
    await expect(position).toHaveText("6");
  });

  await test.step("a click goes to the source, and highlights the couplings", async () => {
    await code.item("part till").locator(".label").first().click({ force: true });
    await expect(position).toHaveText("8");
    await expect(code.canvas.locator(".coupling.touching")).toHaveCount(1);
  });

  await test.step("typing changes both views, and keeps the zoom", async () => {
    const sheet = code.diagram.locator("#sheet");
    const fitted = await scale.innerText();
    await code.diagram.getByRole("button", { name: "Zoom out" }).click();
    await expect(scale).not.toHaveText(fitted);
    const zoomed = await sheet.getAttribute("style");
    await sheet.evaluate((element) => {
      new MutationObserver(() => element.classList.toggle("flickered", element.matches(":empty, .flickered"))).observe(element, { childList: true });
    });

    await code.endOf("shop.devs", "part bank");
    await page.keyboard.type("\npart spare:");
    await expect(code.diagram.getByText("last good structure")).toBeVisible();
    await expect(code.item("part bank")).toBeVisible();
    await page.keyboard.type(" Till");
    await expect(code.item("port spare.pay")).toBeVisible();
    await expect(code.node("spare")).toBeVisible();
    await expect(code.diagram.getByText("last good structure")).toBeHidden();
    await expect(sheet).toHaveAttribute("style", zoomed ?? "");
    await expect(sheet).not.toHaveClass("flickered");
    await code.shows("Mall", "Shop");

    await code.diagram.getByRole("button", { name: "Fit" }).click();
    await expect(sheet).not.toHaveAttribute("style", zoomed ?? "");
  });

  await test.step("the tree still leads to the source when that has only moved", async () => {
    await code.endOf("shop.devs", "in customer");
    await page.keyboard.press("Enter");
    await expect(async () => {
      await code.node("spare").click({ position: { x: 80, y: 10 } });
      await expect(position).toHaveText("11", { timeout: 2000 });
    }).toPass();
  });

  await test.step("the diagram is exported", async () => {
    await code.diagram.getByRole("button", { name: "Export as SVG" }).click();
    await expect(code.prompt.locator("input:focus")).toHaveValue(/Shop\.svg$/);
    await code.prompt.getByRole("button", { name: "OK" }).click();
    await expect.poll(() => code.read("Shop.svg")).toMatch(/<svg[^]*>spare</);
  });

  await test.step("names are text, and the page runs no script but its own", async () => {
    await code.endOf("shop.devs", "part bank");
    await page.keyboard.insertText("; part `<b>x</b>`: Bank");
    await expect(code.canvas.locator(".label", { hasText: "<b>x</b>" })).toBeVisible();
    await expect(code.diagram.locator("meta[http-equiv]")).toHaveAttribute("content", /^default-src 'none';(?!.*unsafe)/);
  });

  await test.step("a CD++ file has a diagram too, which cannot be edited", async () => {
    await code.open("line.ma");
    await code.shows("top");
    await expect(code.item("part queue")).toBeVisible();
    await expect(code.diagram.getByRole("button", { name: "Add a part or port" })).toBeDisabled();
  });
});
