import type { Logger } from "pino";
import { Member, type MemberSettings } from "../features/cluster/member";
import type { EdgeOptions } from "../model/options";
import { type RunningEdge, startEdge } from "./server";

/** Starts an edge as a node of a cluster. It is serving when this resolves. */
export async function startMember(
  options: EdgeOptions,
  settings: MemberSettings,
  log: Logger,
): Promise<RunningEdge> {
  const member = new Member(settings, options, log);
  let edge: RunningEdge | undefined;
  const stop = async (graceMs: number) => {
    await edge?.stop(graceMs);
    await member.leave();
  };
  try {
    edge = await startEdge(options, { send: member.send, log, cluster: member });
    await member.start(edge);
    return { ...edge, stop };
  } catch (error) {
    await stop(0);
    throw error;
  }
}
