import { describeDestination } from "@/lib/protocol/routing/describe";
import type { Edit } from "@/lib/protocol/routing/edits";
import type { Resolution } from "@/lib/protocol/routing/resolution";

const VERBS = { set: "sets", append: "adds to", delete: "removes" };

function describeEdits(side: string, edits: Edit[]): string[] {
  const name = ({ key }: Edit) =>
    typeof key === "string" ? key.toLowerCase() : JSON.stringify(key);
  // Edits of different names come to the same in any order. One that picks names by a test may touch any.
  const ordered = edits.every(({ key }) => typeof key === "string")
    ? edits.toSorted((a, b) => Number(name(a) > name(b)) - Number(name(a) < name(b)))
    : edits;
  return ordered.map((edit) => {
    const values = edit.values.length > 0 ? `: ${edit.values.join(", ")}` : "";
    return `${VERBS[edit.op]} the ${side} header ${name(edit)}${values}`;
  });
}

/** All that a visitor or the origin could notice: the destination, and then each effect. */
function describeParts(resolution: Resolution): string[] {
  const { destination, requestEdits, deploymentEdits, ruleEdits, cacheable } = resolution;
  const isFetched = destination.kind === "proxy" || destination.kind === "image";
  const isEdgesError = destination.kind === "refused" || destination.kind === "missing";
  const where = destination.kind === "image" ? ` with ${destination.target}` : "";
  return [
    describeDestination(destination) + where,
    ...(isFetched ? describeEdits("request", requestEdits) : []),
    ...(isEdgesError ? [] : describeEdits("response", [...deploymentEdits, ...ruleEdits])),
    ...(isFetched && !cacheable ? ["skips the cache"] : []),
  ];
}

/** Both outcomes in words, less the effects that they share, or nothing if they are the same. */
export function compareOutcomes(
  live: Resolution,
  staged: Resolution,
): { before: string; after: string; isRerouted: boolean } | undefined {
  const [before, after] = [describeParts(live), describeParts(staged)];
  if (before.join("\n") === after.join("\n")) return undefined;
  const own = (parts: string[], others: string[]) =>
    parts.filter((part, index) => index === 0 || !others.includes(part)).join("; ");
  const isReordered = own(before, after) === own(after, before);
  return {
    before: own(before, isReordered ? [] : after),
    after: own(after, isReordered ? [] : before),
    isRerouted: before[0] !== after[0],
  };
}
