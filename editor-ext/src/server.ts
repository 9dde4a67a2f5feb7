import * as vscode from "vscode";
import { CancellationToken, CloseAction, ErrorAction, LanguageClient, ResponseError, type WorkspaceEdit } from "vscode-languageclient/node";
import { findBinary, pathSetting } from "./binary";
import { models } from "./documents";
import type { Commands, Requests } from "./protocol";
import type { Ask, Status } from "./session/protocol";

/** A server that crashes twice within this time is left stopped. */
const crashWindowMs = 3 * 60_000;

/** Logs its errors without showing them, since `Server` has better words for them. */
class QuietClient extends LanguageClient {
  override error(message: string, data?: unknown): void {
    super.error(message, data, false);
  }
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** The language server, across restarts. It starts when it is first needed. */
export class Server {
  readonly log = vscode.window.createOutputChannel("codevs", { log: true });
  private readonly status = vscode.languages.createLanguageStatusItem("codevs.server", models);
  private readonly viewsChanged = new vscode.EventEmitter<void>();
  /** Fires when a view may have changed, which it also has when the server starts or fails. */
  readonly onDidChangeViews = this.viewsChanged.event;
  private readonly sessionsChanged = new vscode.EventEmitter<Status>();
  readonly onDidChangeSessions = this.sessionsChanged.event;
  private readonly editing = new vscode.EventEmitter<{ edit: WorkspaceEdit; applied: Promise<boolean> }>();
  /** Fires when the server asks for an edit. */
  readonly onEdit = this.editing.event;
  private readonly asked = new vscode.EventEmitter<Ask>();
  readonly onDidAsk = this.asked.event;
  private readonly started = new vscode.EventEmitter<void>();
  /** Fires when a server has started, which knows of no document but the models. */
  readonly onDidStart = this.started.event;
  private connected?: LanguageClient;
  private client?: Promise<LanguageClient | undefined>;
  private lastCrash = -Infinity;

  constructor(private readonly context: vscode.ExtensionContext) {
    this.status.name = "codevs server";
    this.status.command = { title: "Restart", command: "codevs.server.restart" };
    context.subscriptions.push(
      this.log,
      this.status,
      this.viewsChanged,
      this.sessionsChanged,
      this.editing,
      this.asked,
      this.started,
      vscode.workspace.onDidChangeConfiguration((change) => {
        if (this.client && change.affectsConfiguration(pathSetting)) void this.restart();
      }),
    );
  }

  /** Gives the client once it runs, or undefined if it has failed. */
  start(): Promise<LanguageClient | undefined> {
    return (this.client ??= this.launch());
  }

  async restart(): Promise<void> {
    this.client = this.stop().then(() => this.launch());
    await this.client;
  }

  async stop(): Promise<void> {
    const client = await this.client;
    if (client?.isRunning()) await client.dispose().catch((error: unknown) => this.log.warn(messageOf(error)));
  }

  async request<M extends keyof Requests>(method: M, params: Requests[M][0]): Promise<Requests[M][1]> {
    return (await this.running()).sendRequest(method, params);
  }

  async execute<C extends keyof Commands>(command: C, argument: Commands[C][0]): Promise<Commands[C][1]> {
    return (await this.running()).sendRequest("workspace/executeCommand", { command, arguments: [argument] });
  }

  private async running(): Promise<LanguageClient> {
    const client = await this.start();
    if (!client?.isRunning()) throw new Error("The codevs server is not running. “codevs: Restart Server” starts it.");
    return client;
  }

  /** Tells the server something, if it runs. Messages keep their order. */
  tell(method: string, params: object): void {
    if (this.connected?.isRunning()) this.connected.sendNotification(method, params).catch((error: unknown) => this.log.warn(messageOf(error)));
  }

  /**
   * Revert File looks like typing in LSP, and as typing it would erase the others' work.
   * After it the document is not dirty, so the server is told of each such change before it gets it.
   */
  announceReload({ document, reason }: vscode.TextDocumentChangeEvent): void {
    if (!document.isDirty && reason === undefined) this.tell("codevs/session/willReload", { textDocument: { uri: document.uri.toString() } });
  }

  private async launch(): Promise<LanguageClient | undefined> {
    try {
      const { command, version } = await findBinary(this.context.extensionUri);
      this.log.info(`Starting ${command}: ${version}`);
      const client = await this.connect(command);
      this.report(version, false);
      return client;
    } catch (error) {
      void this.fail(messageOf(error));
      return undefined;
    }
  }

  private async connect(command: string): Promise<LanguageClient> {
    let running = false;
    const client = new QuietClient("codevs", { command, args: ["lsp"] }, {
      documentSelector: models,
      outputChannel: this.log,
      initializationOptions: { proposals: true, pauses: true, reloads: true },
      initializationFailedHandler: () => false,
      middleware: {
        // The lens names the server's command, whose report would open in a browser.
        executeCommand: (command, args, next): unknown =>
          command === "codevs.run" ? vscode.commands.executeCommand("codevs.report.run", args[0]) : next(command, args),
        didChange: (event, next) => {
          this.announceReload(event);
          return next(event);
        },
        workspace: {
          handleApplyEdit: (params, next) => {
            const answer = Promise.resolve(next(params, CancellationToken.None));
            this.editing.fire({ edit: params.edit, applied: answer.then((result) => !(result instanceof ResponseError) && result.applied, () => false) });
            return answer;
          },
        },
      },
      errorHandler: {
        error: () => ({ action: ErrorAction.Continue }),
        closed: () => {
          // The client must first let go of its commands, which its successor registers again.
          if (running) setImmediate(() => void this.crashed());
          return { action: CloseAction.DoNotRestart };
        },
      },
    });
    client.onNotification("codevs/didChangeViews", () => this.viewsChanged.fire());
    client.onNotification("codevs/session/didChange", (status: Status) => this.sessionsChanged.fire(status));
    client.onNotification("codevs/session/didAsk", (ask: Ask) => this.asked.fire(ask));
    await client.start().catch((error: unknown) => {
      throw new Error(`The codevs server ${command} stopped while starting: ${messageOf(error)}`);
    });
    running = true;
    this.connected = client;
    this.started.fire();
    await client.sendRequest("codevs/session/status", {}); // the notifications follow
    return client;
  }

  private async crashed(): Promise<void> {
    const again = Date.now() - this.lastCrash < crashWindowMs;
    this.lastCrash = Date.now();
    if (again) {
      await this.fail("The codevs server has crashed again, so models are not being checked. The log may say why.");
      return;
    }
    await this.restart();
    if (await vscode.window.showWarningMessage("The codevs server crashed and was restarted.", "Show Log")) this.log.show();
  }

  private async fail(message: string): Promise<void> {
    this.log.error(message);
    this.sessionsChanged.fire({ folders: [] });
    this.report("codevs is not running", true);
    switch (await vscode.window.showErrorMessage(message, "Restart Server", "Open Settings", "Show Log")) {
      case "Restart Server":
        await this.restart();
        break;
      case "Open Settings":
        await vscode.commands.executeCommand("workbench.action.openSettings", pathSetting);
        break;
      case "Show Log":
        this.log.show();
        break;
      case undefined:
    }
  }

  private report(text: string, failed: boolean): void {
    this.status.text = text;
    this.status.severity = failed ? vscode.LanguageStatusSeverity.Error : vscode.LanguageStatusSeverity.Information;
    void vscode.commands.executeCommand("setContext", "codevs.failed", failed);
    this.viewsChanged.fire();
  }
}
