import type { ReactNode } from "react";
import { Badge } from "./badge";
import { CopyText } from "./code";
import { plural } from "./format";

const CHANGES = {
  "+": ["Added", "good"],
  "-": ["Removed", "bad"],
  "~": ["Changed", "warn"],
} as const;

/** How a row of a diff differs. */
export function ChangeBadge({ action }: { action: keyof typeof CHANGES }) {
  const [label, tone] = CHANGES[action];
  return <Badge tone={tone}>{label}</Badge>;
}

/** Says that there are staged changes and where to try them. The children are its buttons. */
export function StagedBar({
  count,
  url,
  children,
}: {
  count: number;
  url: string;
  children: ReactNode;
}) {
  return (
    <section
      aria-label="Staged changes"
      className="flex flex-wrap items-center gap-x-4 gap-y-2 rounded-lg border border-warn/30 bg-warn-wash/60 py-2.5 pr-2.5 pl-5"
    >
      <p className="font-medium">{plural(count, "staged change")}</p>
      <div className="flex min-w-0 flex-1 basis-56 items-center gap-1.5 text-muted">
        <span className="whitespace-nowrap">Try at</span>
        <CopyText text={url} href={url} label="the staged version's URL" />
      </div>
      <div className="flex flex-wrap gap-2">{children}</div>
    </section>
  );
}
