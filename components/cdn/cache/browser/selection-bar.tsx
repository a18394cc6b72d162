import { Eraser, Flame } from "lucide-react";
import type { PurgeDraft } from "@/components/cdn/cache/purge/purge-draft";
import { Button } from "@/components/ui/button";
import { plural } from "@/components/ui/format";
import type { Environment } from "@/lib/protocol/log/sites";
import type { StoredUrl } from "@/lib/protocol/rpc/stored-urls";
import { isWarmable, urlsDraft, WARMING } from "./url-drafts";
import { WarmButton } from "./warm-button";

interface SelectionBarProps {
  projectId: string;
  environment: Environment;
  rows: StoredUrl[];
  onPurge(draft: Partial<PurgeDraft>): void;
  onClear(): void;
}

/** What can be done with the selected rows. It stays in view under a long table. */
export function SelectionBar({ rows, onPurge, onClear, ...scope }: SelectionBarProps) {
  const draft = urlsDraft(rows);
  const pages = rows.filter(isWarmable);
  return (
    <section
      aria-label="Selection"
      className="sticky bottom-4 z-20 flex flex-wrap items-center gap-2 rounded-lg border bg-raised px-4 py-2.5 shadow-card"
    >
      <p role="status" className="mr-auto font-medium text-[13px] max-sm:w-full">
        {plural(rows.length, "URL")} selected
      </p>
      <Button size="sm" onClick={onClear}>
        Clear
      </Button>
      {pages.length > 0 && <WarmButton {...scope} size="sm" rows={pages} />}
      {pages.length > 0 && (
        <Button size="sm" onClick={() => onPurge({ ...draft, ...WARMING })}>
          <Flame /> Purge and warm
        </Button>
      )}
      <Button size="sm" variant="primary" onClick={() => onPurge(draft)}>
        <Eraser /> Purge
      </Button>
    </section>
  );
}
