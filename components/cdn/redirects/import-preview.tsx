"use client";

import { Download } from "lucide-react";
import type { ReactNode } from "react";
import { Button } from "@/components/ui/button";
import { Callout } from "@/components/ui/callout";
import { Fact, Facts } from "@/components/ui/facts";
import { SelectField } from "@/components/ui/field";
import { formatCount, plural } from "@/components/ui/format";
import {
  type ImportSummary,
  PATTERN_CHOICES,
  type PatternChoice,
  type PatternRows,
  type Place,
  placeName,
  type RefusedRows,
} from "@/lib/protocol/redirects/import-report";
import type { ChangeCounts } from "@/lib/protocol/redirects/views";
import { ChangeList } from "./change-list";

export function changeCount({ added, changed, removed }: ChangeCounts): number {
  return added + changed + removed;
}

/** The first rows of a file's `count`, each under its line. */
function RowList<Row extends Place>({
  label,
  rows,
  count,
  children,
}: {
  label: string;
  rows: Row[];
  count: number;
  children(row: Row): ReactNode;
}) {
  return (
    <ul
      aria-label={label}
      // biome-ignore lint/a11y/noNoninteractiveTabindex: the keyboard must be able to scroll it
      tabIndex={0}
      className="max-h-52 divide-y overflow-y-auto rounded-md border text-[13px]"
    >
      {rows.map((row) => (
        <li key={placeName(row)} className="flex gap-3 px-3 py-2">
          <span className="w-18 shrink-0 text-muted tabular-nums">{placeName(row)}</span>
          <span className="wrap-anywhere min-w-0">{children(row)}</span>
        </li>
      ))}
      {count > rows.length && (
        <li className="px-3 py-2 text-muted">
          These are the first {formatCount(rows.length)} of {formatCount(count)}.
        </li>
      )}
    </ul>
  );
}

function save({ name, text }: { name: string; text: string }): void {
  const link = document.createElement("a");
  link.href = URL.createObjectURL(new Blob([text]));
  link.download = name;
  link.click();
  URL.revokeObjectURL(link.href);
}

export function RefusedList({ refused: { count, rows, file } }: { refused: RefusedRows }) {
  return (
    <div className="flex flex-col gap-2">
      <div className="flex flex-wrap items-center justify-between gap-2">
        <h3 className="font-medium text-bad">{plural(count, "row")} refused</h3>
        {file && (
          <Button size="sm" onClick={() => save(file)}>
            <Download /> Download the refused rows
          </Button>
        )}
      </div>
      <RowList label="Refused rows" rows={rows} count={count}>
        {({ reason }) => reason}
      </RowList>
    </div>
  );
}

const CHOICES: Record<PatternChoice, [label: string, hint: string]> = {
  rules: ["Stage them as routing rules", "Rules are published apart, under Routing Rules."],
  skip: ["Leave them out", "Their addresses will not be redirected."],
  exact: [
    "Keep them as exact addresses",
    "Each matches only its address as written. The others are left out.",
  ],
};

export function PatternList({
  patterns: { count, exactCount, rows },
  choice,
  onChange,
}: {
  patterns: PatternRows;
  choice: PatternChoice;
  onChange(choice: PatternChoice): void;
}) {
  const offered = PATTERN_CHOICES.filter((one) => one !== "exact" || exactCount > 0);
  return (
    <div className="flex flex-col gap-2">
      <SelectField
        label={`${plural(count, "row")} with a pattern or a condition`}
        hint={CHOICES[choice][1]}
        value={choice}
        onChange={({ target }) => onChange(target.value as PatternChoice)}
      >
        {offered.map((one) => (
          <option key={one} value={one}>
            {CHOICES[one][0]}
          </option>
        ))}
      </SelectField>
      <RowList label="Patterns" rows={rows} count={count}>
        {({ source, outcome }) => (
          <code>
            {source} → {outcome}
          </code>
        )}
      </RowList>
    </div>
  );
}

export function Notes({ notes }: { notes: string[] }) {
  if (notes.length === 0) return null;
  return (
    <Callout tone="warn">
      <ul aria-label="Notes" className="flex flex-col gap-1.5">
        {notes.map((note) => (
          <li key={note}>{note}</li>
        ))}
      </ul>
    </Callout>
  );
}

const scrollTo = (element: HTMLElement | null) => void element?.scrollIntoView({ block: "start" });

/** Staged work, perhaps a colleague's, that replacing all redirects would undo. */
export function Unpublished({ count, sample }: NonNullable<ImportSummary["unpublished"]>) {
  return (
    <section ref={scrollTo} aria-label="Unpublished work" className="flex flex-col gap-2">
      <h3 className="font-medium text-warn">
        This undoes {plural(count, "staged change")} not yet published
      </h3>
      <ChangeList changes={sample} total={count} />
    </section>
  );
}

export function Preview({ summary }: { summary: ImportSummary }) {
  const { added, changed, removed, unchanged, sample } = summary;
  const counts = { New: added, Changed: changed, Removed: removed, Unchanged: unchanged };
  return (
    <section aria-label="Preview" className="flex flex-col gap-4">
      <Facts className="grid-cols-4 gap-x-2">
        {Object.entries(counts).map(([label, count]) => (
          <Fact key={label} label={label}>
            <span className="font-medium text-base tabular-nums">{formatCount(count)}</span>
          </Fact>
        ))}
      </Facts>
      <ChangeList changes={sample} total={changeCount(summary)} />
    </section>
  );
}
