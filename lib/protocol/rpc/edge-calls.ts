import type { AppScope, DataPurges } from "../api/apps";
import type { DataPosition } from "../http/app-headers";
import type { PurgeOrder } from "../log/changes";
import type { TrafficReport } from "../traffic/logged-request";

/** What an edge can ask of the control plane. For an app's call, it has checked the credential. */
export interface EdgeCalls {
  purge: {
    /** `purge` is as the app sent it. `appliedBy` names an edge that has carried it out already. */
    request: AppScope & { purge: unknown; appliedBy?: string };
    /** Development has no deployments and no history. Its purge comes back as `local`, for the Runtime Cache. */
    reply: { pending: string[]; local?: Pick<PurgeOrder, "selector" | "values"> };
  };
  "data-purges": { request: AppScope & { after?: DataPosition }; reply: DataPurges };
  /** Someone has opened a preview that no certificate covers. `isOrdered` says that one is worth waiting for. */
  "certificate-wanted": { request: { hostname: string }; reply: { isOrdered: boolean } };
  /** The edge lacks a firewall's file or a redirect table, which the database can give again. */
  "rebuild-files": { request: Record<never, never>; reply: null };
  traffic: { request: TrafficReport; reply: null };
}

export type CallKind = keyof EdgeCalls;
export type CallRequest<Kind extends CallKind> = EdgeCalls[Kind]["request"];
export type CallReply<Kind extends CallKind> = EdgeCalls[Kind]["reply"];
