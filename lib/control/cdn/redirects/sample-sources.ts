import type { Services } from "@/lib/control/base/context";
import { pageOfRows } from "./storage/read-rows";
import { currentVersions } from "./storage/versions";

/** Sources worth checking for loops: those of staged changes first. The caller checks the permission. */
export async function sampleSources(
  { db }: Services,
  projectId: string,
  limit: number,
): Promise<string[]> {
  const { live, staged } = await currentVersions(db, projectId);
  const version = staged ?? live;
  if (!version) return [];
  const changed =
    staged && live
      ? await pageOfRows(db, { version, diff: { base: live, only: true } }, limit)
      : [];
  const rows = [...changed, ...(await pageOfRows(db, { version }, limit))];
  return [...new Set(rows.map(({ source }) => source))].slice(0, limit);
}
