import type { ReactNode } from "react";
import { cn } from "@/components/ui/cn";
import { ChangeBadge, ChangedBy } from "@/components/ui/staging";
import { describeChange } from "@/lib/protocol/routing/describe";
import type { DiffRow } from "@/lib/protocol/routing/diff";
import type { Rule } from "@/lib/protocol/routing/route";
import { routeLines } from "./rule-summary";

const LINE_STYLES = {
  "+": "bg-good-wash text-good",
  "-": "bg-bad-wash text-bad",
  " ": "text-muted",
};

type Line = { sign: keyof typeof LINE_STYLES; text: string };

/** The rule's own lines are shown only where they changed. */
function ruleLines({ name, description = "", srcSyntax, route }: Rule, other?: Rule): string[] {
  const own = [
    other && other.name !== name && `name ${name}`,
    other && (other.description ?? "") !== description && `description ${description}`,
    other && other.srcSyntax !== srcSyntax && `syntax ${srcSyntax}`,
  ];
  return [...own.filter((line) => typeof line === "string"), ...routeLines(route)];
}

function diffLines(row: DiffRow): Line[] {
  const after = ruleLines(row, row.previous);
  if (row.action !== "~")
    return after.map((text) => ({ sign: row.action === "-" ? "-" : "+", text }));
  const before = ruleLines(row.previous ?? row, row);
  const removed = before.flatMap((text, at) =>
    after.includes(text) ? [] : [{ sign: "-" as const, text, at: at - 0.5 }],
  );
  const kept = after.map((text, at) => ({
    sign: before.includes(text) ? (" " as const) : ("+" as const),
    text,
    at,
  }));
  return [...removed, ...kept].sort((a, b) => a.at - b.at);
}

/** Changed rules, each with its lines. `control` adds a button to a row. */
export function RulesDiff({
  rows,
  control,
}: {
  rows: DiffRow[];
  control?(row: DiffRow): ReactNode;
}) {
  return (
    <ul aria-label="Changes" className="flex flex-col gap-3">
      {rows.map((row) => (
        <li key={row.id} className="overflow-hidden rounded-md border bg-surface">
          <div className="flex min-h-11 flex-wrap items-center gap-x-2.5 border-b py-1.5 pr-2 pl-3">
            <ChangeBadge action={row.action ?? "~"} />
            <span className="wrap-anywhere min-w-0 font-medium">{row.name}</span>
            <span className="wrap-anywhere mr-auto min-w-0 text-[13px] text-muted">
              {describeChange(row) || (row.enabled ? "" : "disabled")}{" "}
              <ChangedBy authors={row.authors} />
            </span>
            {control?.(row)}
          </div>
          <pre className="wrap-anywhere whitespace-pre-wrap text-xs leading-6">
            {[
              ...new Map(diffLines(row).map((line) => [`${line.sign} ${line.text}`, line.sign])),
            ].map(([text, sign]) => (
              <span key={text} className={cn("block px-3", LINE_STYLES[sign])}>
                {text}
              </span>
            ))}
          </pre>
        </li>
      ))}
    </ul>
  );
}
