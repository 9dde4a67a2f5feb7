import { execFileSync } from "node:child_process";
import { defineConfig } from "@playwright/test";

// Tests wait for what they expect, so the limits only end a run that has failed.
export default defineConfig({
  workers: 1,
  timeout: 300_000,
  expect: { timeout: 45_000 },
  maxFailures: 3,
  forbidOnly: true,
  reporter: "list",
  outputDir: "../test-results",
  use: {
    viewport: { width: 1440, height: 810 },
    actionTimeout: 45_000,
    screenshot: "only-on-failure",
    launchOptions: {
      executablePath: execFileSync("which", ["chromium"]).toString().trim(),
      args: ["--disable-gpu", "--disable-quic", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1, EXCLUDE localhost"],
    },
  },
});
