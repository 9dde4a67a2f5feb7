import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import path from "node:path";

export const repository = path.resolve(__dirname, "../..");

/** These keep the workbench still and off the network. None is the extension's. */
const settings = {
  "chat.disableAIFeatures": true,
  "editor.inlayHints.enabled": "off", // they would be read as text
  "editor.minimap.enabled": false,
  "editor.quickSuggestions": { other: "off", comments: "off", strings: "off" },
  "editor.suggestOnTriggerCharacters": false,
  "extensions.autoCheckUpdates": false,
  "extensions.ignoreRecommendations": true,
  "files.autoSave": "off",
  "git.enabled": false,
  "remote.autoForwardPorts": false,
  "telemetry.telemetryLevel": "off",
  "workbench.enableExperiments": false,
  "workbench.secondarySideBar.defaultVisibility": "hidden",
  "workbench.startupEditor": "none",
  "workbench.tips.enabled": false,
  "workbench.welcomePage.walkthroughs.openOnInstall": false,
};

export interface CodeServer {
  url: string;
  stop(): Promise<void>;
}

/** Installs the built package into a new profile under `state`, and serves it on loopback. */
export async function startCodeServer(state: string): Promise<CodeServer> {
  if (!process.env.CODEVS_VSCODE) throw new Error("CODEVS_VSCODE is not set: run these tests with `make test-vscode`.");
  const command = path.join(process.env.CODEVS_VSCODE, "bin/code-server");
  const data = path.join(state, "user");
  fs.mkdirSync(path.join(data, "User"), { recursive: true });
  fs.writeFileSync(path.join(data, "User/settings.json"), JSON.stringify(settings));
  const env = { ...process.env, CODE_SERVER_STATE: state, CODEVS_HOME: path.join(state, "codevs") };
  const profile = ["--user-data-dir", data, "--extensions-dir", path.join(state, "extensions")];
  execFileSync(command, [...profile, "--install-extension", path.join(repository, "bin/codevs.vsix")], { env });

  const flags = ["--bind-addr", "127.0.0.1:0", "--auth", "none", "--disable-workspace-trust", "--disable-proxy", "--ignore-last-opened"];
  const child = spawn(command, [...profile, ...flags], { env, detached: true });
  const exited = once(child, "exit");
  // Extension hosts and language servers are in its process group.
  const kill = () => child.pid !== undefined && child.exitCode === null && process.kill(-child.pid, "SIGKILL");
  process.once("exit", kill);

  const url = await new Promise<string>((resolve, reject) => {
    let output = "";
    for (const stream of [child.stdout, child.stderr]) {
      stream.on("data", (chunk: Buffer) => {
        output += chunk.toString();
        const address = /HTTP server listening on (http:\S+)\s/.exec(output)?.[1];
        if (address) resolve(address);
      });
    }
    child.once("exit", () => reject(new Error(`code-server exited:\n${output}`)));
  });
  return {
    url,
    async stop() {
      process.off("exit", kill);
      kill();
      await exited;
    },
  };
}
