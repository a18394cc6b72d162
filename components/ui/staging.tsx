import { type Author, listNames } from "@/lib/protocol/staging/authors";
import { Badge } from "./badge";

export const CHANGE_NAMES = { "+": "Added", "-": "Removed", "~": "Changed" };
const CHANGE_TONES = { "+": "good", "-": "bad", "~": "warn" } as const;

/** How a row of a diff differs. */
export function ChangeBadge({ action }: { action: keyof typeof CHANGE_NAMES }) {
  return <Badge tone={CHANGE_TONES[action]}>{CHANGE_NAMES[action]}</Badge>;
}

/** Who made a change, if that is known. */
export function ChangedBy({ authors }: { authors?: Author[] }) {
  if (!authors) return null;
  return (
    <span className="wrap-anywhere min-w-0 text-[13px] text-muted">by {listNames(authors)}</span>
  );
}
