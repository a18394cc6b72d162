import { randomUUID } from "node:crypto";
import type { TrafficReport } from "@/lib/protocol/traffic/logged-request";

/** An hour of reports. Past it, the oldest are lost. */
const MAX_UNSENT = 720;
/** Only the latest keep their logged requests. */
const MAX_UNSENT_LOGS = 3;

/** Sends reports in order, and keeps each until the control plane has stored it. */
export class Outbox {
  private readonly sender = randomUUID();
  private serial = 0;
  private readonly unsent: TrafficReport[] = [];
  private sending: Promise<void> | undefined;

  constructor(private readonly send: (report: TrafficReport) => Promise<unknown>) {}

  add(content: Omit<TrafficReport, "sender" | "serial">): void {
    this.unsent.push({ ...content, sender: this.sender, serial: ++this.serial });
    if (this.unsent.length > MAX_UNSENT) this.unsent.splice(1, 1);
    const aged = this.unsent.at(-1 - MAX_UNSENT_LOGS);
    if (aged) aged.logs = [];
  }

  /** Resolves when all have been stored, or one has failed and awaits the next try. */
  drain(): Promise<void> {
    if (this.unsent.length > 0) this.sending ??= this.sendAll();
    return this.sending ?? Promise.resolve();
  }

  private async sendAll(): Promise<void> {
    try {
      for (let report = this.unsent[0]; report; report = this.unsent[0]) {
        await this.send(report);
        this.unsent.shift();
      }
    } catch {
      // The control plane logs its own failures.
    } finally {
      this.sending = undefined;
    }
  }
}
