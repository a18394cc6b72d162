"use client";

import { Badge } from "./badge";
import { RelativeTime } from "./relative-time";

export function Expiry({ at }: { at: number | null }) {
  if (at === null) return "Never";
  return at <= Date.now() ? <Badge tone="bad">Expired</Badge> : <RelativeTime at={at} />;
}
