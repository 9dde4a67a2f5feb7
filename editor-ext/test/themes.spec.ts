import fs from "node:fs";
import path from "node:path";
import { expect } from "@playwright/test";
import { repository } from "./code-server";
import { test } from "./workbench";

const themes = {
  light: "Light Modern",
  "high-contrast": "Default High Contrast",
  dark: "Dark Modern",
};

/** The contrast ratio of two colours, as WCAG defines it. It runs in the page. */
function contrast(shape: Element, paint: "fill" | "stroke"): number {
  const context = new OffscreenCanvas(1, 1).getContext("2d");
  if (!context) throw new Error("no canvas");
  const [a = 0, b = 0] = [getComputedStyle(document.body).backgroundColor, getComputedStyle(shape)[paint]].map((colour) => {
    context.fillStyle = colour;
    context.fillRect(0, 0, 1, 1);
    const [red = 0, green = 0, blue = 0] = Array.from(context.getImageData(0, 0, 1, 1).data, (v) => ((v / 255 + 0.055) / 1.055) ** 2.4);
    return 0.2126 * red + 0.7152 * green + 0.0722 * blue + 0.05;
  });
  return Math.max(a / b, b / a);
}

// The README's screenshot is the dark.png that this test leaves in test-results.
test("the diagram can be read in every theme", async ({ code, page }, info) => {
  fs.cpSync(path.join(repository, "testdata/examples"), code.folder, { recursive: true, filter: (name) => !name.endsWith(".go") });
  await page.setViewportSize({ width: 1600, height: 660 });
  await code.start("aircraft/aircraft.devs");
  await code.showTree();
  await code.showDiagram("Aircraft");
  await code.node("System").locator(".monaco-tl-twistie").click();
  await code.node("aircraft").locator(".monaco-tl-twistie").click();
  await code.item("part navigation").locator(".label").first().click({ force: true });
  await page.mouse.move(0, 0);

  for (const [name, theme] of Object.entries(themes)) {
    code.write(".vscode/settings.json", JSON.stringify({ "workbench.colorTheme": theme }));
    await expect(code.diagram.locator("body")).toHaveAttribute("data-vscode-theme-kind", `vscode-${name}`);
    await page.screenshot({ path: info.outputPath(`${name}.png`) });
    for (const [shape, paint, least] of [[".label", "fill", 4.5], [".note", "fill", 4.5], [".wire", "stroke", 3], [".block", "stroke", 3]] as const) {
      expect(await code.canvas.locator(shape).first().evaluate(contrast, paint), `${shape} in ${name}`).toBeGreaterThan(least);
    }
  }
});
