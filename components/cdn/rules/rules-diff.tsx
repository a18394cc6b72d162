import type { ReactNode } from "react";
import { describeChange } from "@/lib/protocol/routing/describe";
import type { DiffRow } from "@/lib/protocol/routing/diff";
import type { Rule } from "@/lib/protocol/routing/route";
import { DiffItem, DiffList } from "../staging/diff-list";
import { routeLines } from "./rule-summary";

/** The rule's own lines are shown only where they changed. */
function ruleLines({ name, description = "", srcSyntax, route }: Rule, other?: Rule): string[] {
  const own = [
    other && other.name !== name && `name ${name}`,
    other && (other.description ?? "") !== description && `description ${description}`,
    other && other.srcSyntax !== srcSyntax && `syntax ${srcSyntax}`,
  ];
  return [...own.filter((line) => typeof line === "string"), ...routeLines(route)];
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
    <DiffList>
      {rows.map((row) => (
        <DiffItem
          key={row.id}
          action={row.action ?? "~"}
          name={row.name}
          note={describeChange(row) || (row.enabled ? "" : "disabled")}
          authors={row.authors}
          lines={ruleLines(row, row.previous)}
          before={ruleLines(row.previous ?? row, row)}
          control={control?.(row)}
        />
      ))}
    </DiffList>
  );
}
