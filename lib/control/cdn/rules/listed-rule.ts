import type { DiffRow } from "@/lib/protocol/routing/diff";
import type { Rule } from "@/lib/protocol/routing/route";
import { type RouteType, routeType } from "@/lib/protocol/routing/syntax";

/** A rule as the API gives it. `staged` means that it is not live in any form. */
export type ListedRule = DiffRow & {
  routeType: RouteType;
  rawSrc: string;
  rawDest?: string;
  staged: boolean;
};

export function listRows(rows: DiffRow[], live: Rule[]): ListedRule[] {
  const liveIds = new Set(live.map(({ id }) => id));
  return rows.map((row) => ({
    ...row,
    routeType: routeType(row.route),
    rawSrc: row.route.src,
    rawDest: row.route.dest,
    staged: !liveIds.has(row.id),
  }));
}
