"use client";

import { Plus, X } from "lucide-react";
import { type AriaAttributes, type ReactNode, useId } from "react";
import { Button } from "@/components/ui/button";
import { cn } from "@/components/ui/cn";

export interface RowFault {
  field: string;
  message: string;
}

interface RowListProps<Row> {
  title: string;
  /** What one row is, as in "Add condition". */
  noun: string;
  hint: string;
  /** The grid of a row's cells on a wide screen. */
  columns?: string;
  rows: Row[];
  newRow(): Row;
  onChange(rows: Row[]): void;
  errorOf(rowId: number): RowFault | undefined;
  /** `blame` gives the attributes that tie a cell to the row's error, if that is about one of `fields`. */
  children(
    row: Row,
    change: (part: Partial<Row>) => void,
    blame: (...fields: string[]) => AriaAttributes,
  ): ReactNode;
}

/** A part of a form that has any number of rows. */
export function RowList<Row extends { rowId: number }>({
  title,
  noun,
  hint,
  columns = "sm:grid-cols-[7rem_10rem_1fr_1fr]",
  rows,
  newRow,
  onChange,
  errorOf,
  children,
}: RowListProps<Row>) {
  const id = useId();
  const blame =
    ({ rowId }: Row) =>
    (...fields: string[]) => {
      const fault = errorOf(rowId);
      return fault && fields.includes(fault.field)
        ? { "aria-invalid": true, "aria-describedby": id + rowId }
        : {};
    };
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
          <div className={cn("grid min-w-0 flex-1 grid-cols-2 gap-2", columns)}>
            {children(row, (part) => onChange(rows.with(index, { ...row, ...part })), blame(row))}
            <RowError id={id + row.rowId} error={errorOf(row.rowId)?.message} />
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

/** A row's error, under all its cells, which are too narrow for a cure. */
function RowError({ id, error }: { id: string; error?: string }) {
  if (!error) return null;
  return (
    <p id={id} role="alert" className="wrap-anywhere col-span-full text-[13px] text-bad">
      {error}
    </p>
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
