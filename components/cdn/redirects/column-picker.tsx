"use client";

import { SelectField } from "@/components/ui/field";
import {
  COLUMN_OPTIONS,
  type Column,
  type ColumnOption,
  NO_COLUMN,
  type ReadOptions,
} from "@/lib/protocol/redirects/import-report";
import { REDIRECT_STATUSES } from "@/lib/protocol/redirects/redirect";
import { STATUS_NAMES } from "./redirect-cells";

const LABELS: [ColumnOption, string][] = [
  ["sourceColumn", "Source column"],
  ["destinationColumn", "Destination column"],
  ["statusColumn", "Status column"],
];

interface ColumnPickerProps {
  columns: Column[];
  chosen: ReadOptions;
  /** The status that the format gives a row which has none. */
  usualStatus: number;
  onChange(change: ReadOptions): void;
}

export function ColumnPicker({ columns, chosen, usualStatus, onChange }: ColumnPickerProps) {
  const idOf = (option: ColumnOption) =>
    chosen[option] ?? columns.find(({ field }) => field === COLUMN_OPTIONS[option])?.id;
  /** Taking another's column swaps the two. */
  function choose(option: ColumnOption, id: string) {
    const [other] = LABELS.find(([one]) => one !== option && idOf(one) === id) ?? [];
    const given = idOf(option) === NO_COLUMN ? undefined : idOf(option);
    onChange({ ...(other && { [other]: given }), [option]: id });
  }
  return (
    <div className="grid gap-3 sm:grid-cols-2">
      {LABELS.map(([option, label]) => (
        <SelectField
          key={option}
          label={label}
          value={idOf(option) ?? ""}
          onChange={({ target }) => choose(option, target.value)}
        >
          <option value="" disabled>
            {option === "statusColumn" ? "Not found" : "Choose a column"}
          </option>
          {option === "statusColumn" && <option value={NO_COLUMN}>None</option>}
          {columns.map(({ id, name, example }) => (
            <option key={id} value={id}>
              {example ? `${name} (${example})` : name}
            </option>
          ))}
        </SelectField>
      ))}
      <SelectField
        label="Status where a row has none"
        value={chosen.defaultStatus ?? usualStatus}
        onChange={({ target }) => onChange({ defaultStatus: Number(target.value) })}
      >
        {REDIRECT_STATUSES.map((status) => (
          <option key={status} value={status}>
            {status} {STATUS_NAMES[status]}
          </option>
        ))}
      </SelectField>
    </div>
  );
}
