import { type ChildProcess, execFile, spawn } from "node:child_process";
import { promisify } from "node:util";
import type { ToWorker } from "@/lib/edge/model/node-messages";
import { errorMessage } from "@/lib/protocol/errors";
import {
  type FromPredecessor,
  type FromSuccessor,
  HANDOVER_VARIABLE,
  type Handover,
  type Request,
} from "./messages";

/** How this server was started. `program` may be a link, which by now leads to another version. */
export interface CommandLine {
  program: string;
  args: string[];
  env: NodeJS.ProcessEnv;
  cwd: string;
}

/** A successor shares this process's stderr, so one that cannot even load would leave its reason only in the log. */
export async function requireLoadable({ program, env, cwd }: CommandLine, signal: AbortSignal) {
  try {
    await promisify(execFile)(process.execPath, [program, "--version"], { env, cwd, signal });
  } catch (error) {
    signal.throwIfAborted();
    const said = errorMessage(error);
    throw new Error(`${program} does not run. ${/^\w*Error\b.*/m.exec(said)?.[0] ?? said}`);
  }
}

/** The host that this one has started in an upgrade. */
export class Successor {
  version = "";
  /** Resolves with why it ended, in words. */
  readonly exited: Promise<string>;
  onEdgeMessage: (message: ToWorker) => void = () => {};
  private readonly child: ChildProcess;
  private request: Request | undefined;
  private onRequest = () => {};
  private failure: string | undefined;

  /** It is killed when `signal` aborts. */
  constructor({ program, args, env, cwd }: CommandLine, held: Handover, signal: AbortSignal) {
    const stdio: ("ignore" | "ipc" | number)[] = ["ignore", 1, 2, "ipc"];
    const handover = JSON.stringify(held, (name, value) =>
      name === "fd" || name === "lock" ? stdio.push(value) - 1 : value,
    );
    const child = spawn(process.execPath, [...process.execArgv, program, ...args], {
      cwd,
      env: { ...env, [HANDOVER_VARIABLE]: handover },
      stdio,
    });
    this.child = child;
    signal.addEventListener("abort", () => this.kill(errorMessage(signal.reason)));
    this.exited = new Promise<string>((resolve) => {
      // Unlike `exit`, this comes after its last message.
      child.once("close", (code, ending) =>
        resolve(
          this.failure ?? `It ended (${ending ?? `exit code ${code}`}). See the server's log.`,
        ),
      );
      child.on("error", (error) => child.pid === undefined && resolve(error.message));
    });
    child.on("message", (heard: FromSuccessor) => {
      if (heard.type === "edge") this.onEdgeMessage(heard.message);
      else if (heard.type === "failed") this.kill(heard.message);
      else if (heard.type === "stop") process.emit("SIGTERM");
      else if (heard.type === "request") {
        this.version = heard.version;
        this.request = heard.request;
        this.onRequest();
      }
    });
  }

  get pid(): number {
    return this.child.pid ?? 0;
  }

  /** Waits until it asks for this, does the `work`, and says so. It rejects if the successor ends first. */
  async grant(request: Request, work: () => Promise<unknown>): Promise<void> {
    const asked = new Promise<void>((resolve) => {
      this.onRequest = () => this.request === request && resolve();
      this.onRequest();
    });
    await Promise.race([asked, this.exited]);
    if (this.isRunning) await work();
    if (!this.isRunning) throw new Error(await this.exited);
    this.send({ type: "granted" });
  }

  kill(why: string): void {
    this.failure ??= why;
    this.child.kill("SIGKILL");
  }

  private get isRunning(): boolean {
    return this.child.connected && this.failure === undefined;
  }

  send(message: FromPredecessor): void {
    if (this.child.connected) this.child.send(message, () => {});
  }
}
