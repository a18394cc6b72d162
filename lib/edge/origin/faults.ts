import { Readable } from "node:stream";
import { setTimeout as sleep } from "node:timers/promises";
import type { OriginFault, Question } from "@/lib/protocol/rpc/edge-queries";
import type { Site } from "../model/sites";
import type { OriginResponse } from "./response-reader";

const MESSAGE = Buffer.from("This origin error is simulated.\n");

/** A header, so that it survives the way from a shield. Like every `x-selvedge-` header, it reaches no visitor. */
const SIMULATED_HEADER = "x-selvedge-simulated";

export function isSimulated({ headers }: OriginResponse): boolean {
  return headers[SIMULATED_HEADER] !== undefined;
}

/** A simulated fault in force. */
export class Fault {
  /** Errors are spread evenly and not by chance, so that a run can be repeated. */
  private owedPercent = 0;

  constructor(readonly terms: OriginFault) {}

  /** Waits out the delay, and gives the error if it is this fetch's turn for one. */
  async strike(): Promise<OriginResponse | undefined> {
    const { delayMs, errorPercent, status } = this.terms;
    this.owedPercent += errorPercent;
    const fails = this.owedPercent >= 100;
    if (fails) this.owedPercent -= 100;
    if (delayMs > 0) await sleep(delayMs, undefined, { ref: false });
    if (!fails) return undefined;
    const headers = {
      [SIMULATED_HEADER]: "1",
      "cache-control": "no-store",
      "content-type": "text/plain; charset=utf-8",
      "content-length": String(MESSAGE.length),
    };
    return { status, headers, body: Readable.from([MESSAGE], { objectMode: false }) };
  }
}

/** The simulated faults of each project. They live in memory alone, and end by themselves. */
export class Faults {
  private readonly byProject = new Map<string, Fault>();

  constructor(private readonly wallClock: () => number) {}

  /** A staged version's host name leads to production's deployment and copies, and so has none. */
  at({ owners: [asked] }: Site): Fault | undefined {
    return asked?.environment === "preview" ? this.of(asked.projectId) : undefined;
  }

  answer({ projectId, set }: Question<"origin-fault">): OriginFault | null {
    if (set) this.byProject.set(projectId, new Fault(set));
    if (set === null) this.byProject.delete(projectId);
    return this.of(projectId)?.terms ?? null;
  }

  private of(projectId: string): Fault | undefined {
    const fault = this.byProject.get(projectId);
    if (!fault || this.wallClock() < fault.terms.endsAtMs) return fault;
    this.byProject.delete(projectId);
    return undefined;
  }
}
