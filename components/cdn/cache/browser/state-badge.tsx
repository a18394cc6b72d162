import { Badge, type Tone } from "@/components/ui/badge";
import type { StoredState } from "@/lib/protocol/rpc/copies";

const STATES: Record<StoredState, [label: string, Tone]> = {
  fresh: ["Fresh", "good"],
  stored: ["Stored", "good"],
  stale: ["Stale", "warn"],
  invalidated: ["Invalidated", "warn"],
  expired: ["Expired", "neutral"],
  deleted: ["Deleted", "bad"],
};

export function StateBadge({ state }: { state: StoredState }) {
  const [label, tone] = STATES[state];
  return <Badge tone={tone}>{label}</Badge>;
}
