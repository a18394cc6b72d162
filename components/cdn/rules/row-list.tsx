"use client";

import { Plus, X } from "lucide-react";
import type { ReactNode } from "react";
import { Button } from "@/components/ui/button";

interface RowListProps<Row> {
  title: string;
  /** What one row is, as in "Add condition". */
  noun: string;
  hint: string;
  rows: Row[];
  newRow(): Row;
  onChange(rows: Row[]): void;
  children(row: Row, change: (part: Partial<Row>) => void): ReactNode;
}

/** A part of a form that has any number of rows. */
export function RowList<Row extends { rowId: number }>({
  title,
  noun,
  hint,
  rows,
  newRow,
  onChange,
  children,
}: RowListProps<Row>) {
  return (
    <div className="flex flex-col gap-2">
      <div className="flex items-center justify-between gap-3">
        <p className="text-[13px]">
          <span className="font-medium">{title}</span>{" "}
          <span className="ml-1 text-muted">{hint}</span>
        </p>
        <Button size="sm" onClick={() => onChange([...rows, newRow()])}>
          <Plus /> Add {noun}
        </Button>
      </div>
      {rows.map((row, index) => (
        <fieldset
          key={row.rowId}
          aria-label={`${noun} ${index + 1}`}
          className="flex min-w-0 items-start gap-1.5 max-sm:rounded-md max-sm:border max-sm:p-2"
        >
          <div className="grid min-w-0 flex-1 grid-cols-2 gap-2 sm:grid-cols-[7rem_10rem_1fr_1fr]">
            {children(row, (part) => onChange(rows.with(index, { ...row, ...part })))}
          </div>
          <Button
            variant="ghost"
            size="icon"
            className="mt-1"
            aria-label={`Remove ${noun} ${index + 1}`}
            onClick={() => onChange(rows.toSpliced(index, 1))}
          >
            <X />
          </Button>
        </fieldset>
      ))}
    </div>
  );
}

/** A row that the editor can show and remove, but not change. */
export function FixedRow({ text }: { text: string }) {
  return (
    <code className="wrap-anywhere col-span-full rounded-md border bg-canvas px-3 py-2 text-[13px]">
      {text}
    </code>
  );
}
