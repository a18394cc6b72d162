import { version } from "@/package.json";
import type { Seat, WorkerGroup } from "../workers/worker-group";
import {
  type FromPredecessor,
  HANDOVER_VARIABLE,
  type Handover,
  type Request,
  tellPredecessor,
} from "./messages";

/** The host that started this one in an upgrade. */
export class Predecessor {
  /** Resolves once its workers have exited. */
  readonly drained: Promise<void>;
  /** Resolves once it has exited too. */
  readonly gone: Promise<void>;
  private hasHandedOver = false;
  private onGranted = () => {};
  private seat: Seat | undefined;

  static find(): Predecessor | undefined {
    const text = process.env[HANDOVER_VARIABLE];
    delete process.env[HANDOVER_VARIABLE];
    return text && process.send ? new Predecessor(JSON.parse(text)) : undefined;
  }

  private constructor(readonly handover: Handover) {
    const saysDrained = new Promise<void>((resolve) =>
      process.on("message", (heard: FromPredecessor) => {
        if (heard.type === "granted") this.onGranted();
        else if (heard.type === "edge") this.seat?.receive(heard.message);
        else if (heard.type === "drained") resolve();
      }),
    );
    this.gone = new Promise((resolve) =>
      process.once("disconnect", () => {
        // The server has crashed, and whatever restarts it must find the ports and the folder free.
        if (!this.hasHandedOver) process.exit(1);
        resolve();
      }),
    );
    this.drained = Promise.race([saysDrained, this.gone]).then(() => this.seat?.leave());
  }

  ask(request: Request): Promise<void> {
    return new Promise((resolve) => {
      this.onGranted = () => {
        this.hasHandedOver = request === "takeover";
        resolve();
      };
      tellPredecessor({ type: "request", request, version });
    });
  }

  /**
   * Counts its workers as one of the group's until they have exited. So they get every change, and no purge is
   * reported as done while one of them could still answer from before it.
   */
  joinTo(group: WorkerGroup): void {
    this.seat = group.join(0, (message) => tellPredecessor({ type: "edge", message }));
  }

  /** Its workers cannot outlive this host, whose log they follow. */
  async stop(): Promise<void> {
    if (!this.hasHandedOver) return;
    tellPredecessor({ type: "stop" });
    await this.gone;
  }
}
