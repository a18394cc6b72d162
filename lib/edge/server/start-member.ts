import type { Logger } from "pino";
import { Member, type MemberSettings } from "../features/cluster/member";
import type { FromWorker } from "../model/node-messages";
import type { EdgeOptions } from "../model/options";
import { type RunningEdge, startEdge } from "./server";

/** Starts an edge as a worker of a cluster's node. */
export async function startMember(
  options: EdgeOptions,
  settings: MemberSettings,
  { send, log }: { send(message: FromWorker): void; log: Logger },
): Promise<RunningEdge> {
  const member = new Member(settings, options, send, log);
  try {
    const edge = await startEdge(options, { send: member.send, log, cluster: member });
    await member.start();
    return {
      ...edge,
      receive: (message) => member.receive(message, edge.receive),
      caughtUp: () => member.caughtUp(),
      stop: (graceMs) => edge.stop(graceMs).then(() => member.stop()),
    };
  } catch (error) {
    await member.stop();
    throw error;
  }
}
