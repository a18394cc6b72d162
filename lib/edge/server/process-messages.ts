import type { ErrorCode } from "@/lib/protocol/errors";
import type { MessageFromEdge, MessageToEdge } from "@/lib/protocol/rpc/messages";
import type { MemberSettings } from "../features/cluster/member";
import type { EdgeOptions } from "../model/options";

/** What the host sends to the edge process that it started. */
export type HostMessage =
  | { type: "start"; options: EdgeOptions; logLevel: string; member?: MemberSettings }
  | { type: "stop"; graceMs: number }
  | MessageToEdge;

export type EdgeProcessMessage =
  | { type: "listening"; port: number; tlsPort?: number }
  | { type: "failed"; message: string; code?: ErrorCode }
  | MessageFromEdge;
