import { randomUUID } from "node:crypto";
import type { TrafficReport } from "@/lib/protocol/traffic/logged-request";

/** An hour's worth. Past it, the oldest are lost. */
const MAX_UNSENT = 720;
/** Only the latest keep their logged requests. */
const MAX_UNSENT_LOGS = 3;
/** A report becomes JSON in one go, while visitors wait. These take about a millisecond each. */
export const IN_A_REPORT = { requests: 125, slices: 50 };

type Content = Omit<TrafficReport, "sender" | "serial">;

/** Takes what one report has room for out of `content`, oldest first. */
function takePart(content: Content): Content {
  const { accessLogDropped } = content;
  content.accessLogDropped = undefined;
  const slices = content.slices.splice(0, IN_A_REPORT.slices);
  const logs: Content["logs"] = [];
  let room = IN_A_REPORT.requests;
  for (let [log] = content.logs; log && room > 0; [log] = content.logs) {
    const requests = log.requests.splice(0, room);
    logs.push({ projectId: log.projectId, requests });
    room -= requests.length;
    if (log.requests.length === 0) content.logs.shift();
  }
  return { slices, logs, accessLogDropped };
}

/** Sends what it is given in order, in as many reports as it takes, and keeps each until the control plane has stored it. */
export class Outbox {
  private readonly sender = randomUUID();
  private serial = 0;
  private readonly unsent: Content[] = [];
  /** The one that is on its way, or is to be tried again. */
  private report: TrafficReport | undefined;
  private sending: Promise<void> | undefined;

  constructor(private readonly send: (report: TrafficReport) => Promise<unknown>) {}

  add(content: Content): void {
    this.unsent.push(content);
    if (this.unsent.length > MAX_UNSENT) this.unsent.shift();
    const aged = this.unsent.at(-1 - MAX_UNSENT_LOGS);
    if (aged) aged.logs = [];
  }

  /** Resolves when all have been stored, or one has failed and awaits the next try. */
  drain(): Promise<void> {
    if (this.report || this.unsent.length > 0) this.sending ??= this.sendAll();
    return this.sending ?? Promise.resolve();
  }

  private nextReport(): TrafficReport | undefined {
    const [content] = this.unsent;
    if (!content) return undefined;
    const part = takePart(content);
    if (content.slices.length + content.logs.length === 0) this.unsent.shift();
    return { ...part, sender: this.sender, serial: ++this.serial };
  }

  private async sendAll(): Promise<void> {
    try {
      for (this.report ??= this.nextReport(); this.report; this.report = this.nextReport())
        await this.send(this.report);
    } catch {
      // The control plane logs its own failures.
    } finally {
      this.sending = undefined;
    }
  }
}
