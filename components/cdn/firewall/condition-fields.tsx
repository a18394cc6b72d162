"use client";

import { Plus } from "lucide-react";
import type { AriaAttributes } from "react";
import { Button } from "@/components/ui/button";
import { cn } from "@/components/ui/cn";
import { SelectField, TextField } from "@/components/ui/field";
import {
  CONDITION_TYPES,
  type ConditionType,
  isLocationType,
  OPERATORS_OF,
  type Operator,
} from "@/lib/protocol/firewall/conditions";
import { describeOperator, TYPE_NAMES } from "@/lib/protocol/firewall/describe";
import { LIMITS } from "@/lib/protocol/limits";
import { RowList } from "../rules/row-list";
import {
  type ConditionRow,
  conditionRow,
  groupRow,
  isKeyed,
  OPPOSITES,
  type RuleForm,
  takesList,
  takesValue,
} from "./rule-form";

export interface FieldsProps {
  form: RuleForm;
  onChange(part: Partial<RuleForm>): void;
  /** By their place in the rule, such as `action.mitigate.redirect.location`. */
  errors: Record<string, string>;
}

const EXAMPLES: Record<ConditionType, string[]> = {
  path: ["/api/", "/login"],
  raw_path: ["/a%2Fb"],
  host: ["www.example.com"],
  method: ["POST", "PUT"],
  header: ["value"],
  query: ["value"],
  cookie: ["value"],
  user_agent: ["curl", "python"],
  ip_address: ["203.0.113.0/24", "198.51.100.7"],
  protocol: ["HTTP/1.1"],
  scheme: ["http"],
  environment: ["preview"],
  region: ["fra1", "iad1"],
  geo_continent: ["EU", "NA"],
  geo_country: ["DE", "FR"],
  geo_country_region: ["CA", "NY"],
  geo_city: ["Berlin", "Paris"],
  geo_as_number: ["64496", "64497"],
};

const NOT = "!";
const NEGATED: Operator[] = ["pre", "suf", "sub", "re"];

/** Each test that suits a type, as its operator with `NOT` before it if it is negated. */
function testsOf({ type, op: own, neg }: ConditionRow): [value: string, words: string][] {
  return OPERATORS_OF[type].flatMap((op) => {
    const isNegatable = !OPPOSITES[op] && (NEGATED.includes(op) || (neg && op === own));
    return (isNegatable ? [false, true] : [false]).map((isNegated): [string, string] => [
      isNegated ? NOT + op : op,
      describeOperator(op, isNegated),
    ]);
  });
}

function ConditionCells({
  row,
  onChange,
  blame,
}: {
  row: ConditionRow;
  onChange(part: Partial<ConditionRow>): void;
  blame(...fields: string[]): AriaAttributes;
}) {
  const { type, op, neg } = row;
  const change = (part: Partial<ConditionRow>) => onChange({ ...part, original: undefined });
  const options = (areLocations: boolean) =>
    CONDITION_TYPES.filter((one) => isLocationType(one) === areLocations).map((one) => (
      <option key={one} value={one}>
        {TYPE_NAMES[one]}
      </option>
    ));
  return (
    <>
      <SelectField
        label="Look at"
        hideLabel
        value={type}
        onChange={({ target }) => {
          const chosen = target.value as ConditionType;
          change({
            type: chosen,
            ...(!OPERATORS_OF[chosen].includes(op) && { op: "eq", neg: false }),
          });
        }}
      >
        <optgroup label="Request">{options(false)}</optgroup>
        <optgroup label="Location">{options(true)}</optgroup>
      </SelectField>
      {isKeyed(type) && (
        <TextField
          label="Key"
          hideLabel
          code
          placeholder="name"
          value={row.key}
          onChange={({ target }) => change({ key: target.value })}
          {...blame("key")}
        />
      )}
      <SelectField
        label="Test"
        hideLabel
        value={neg ? NOT + op : op}
        onChange={({ target: { value } }) =>
          change({ op: value.replace(NOT, "") as Operator, neg: value.startsWith(NOT) })
        }
        {...blame("op")}
      >
        {testsOf(row).map(([value, words]) => (
          <option key={value} value={value}>
            {words}
          </option>
        ))}
      </SelectField>
      {takesValue(op) && (
        <TextField
          label={takesList(op) ? "Values, with commas between" : "Value"}
          hideLabel
          code
          className={cn(!isKeyed(type) && "col-span-2")}
          placeholder={EXAMPLES[type].slice(0, takesList(op) ? 2 : 1).join(", ")}
          value={row.value}
          onChange={({ target }) => change({ value: target.value })}
          {...blame("value")}
        />
      )}
    </>
  );
}

/** Groups of conditions. A group goes with its last condition. */
export function ConditionGroups({ form: { groups }, onChange, errors }: FieldsProps) {
  function faultOf(group: number, rowId: number) {
    const row = groups[group]?.conditions.findIndex((one) => one.rowId === rowId);
    const place = `conditionGroup.${group}.conditions.${row}.`;
    const [at, message] = Object.entries(errors).find(([field]) => field.startsWith(place)) ?? [];
    return message ? { field: at?.split(".")[4] ?? "", message } : undefined;
  }
  function setConditions(index: number, conditions: ConditionRow[]) {
    const changed = groups.flatMap((group, at) => {
      if (at !== index) return group;
      return conditions.length > 0 ? { ...group, conditions } : [];
    });
    onChange({ groups: changed.length > 0 ? changed : [groupRow()] });
  }
  return (
    <div className="flex flex-col gap-2">
      {groups.map(({ rowId, conditions }, index) => (
        <fieldset
          key={rowId}
          aria-label={`Group ${index + 1}`}
          className="min-w-0 rounded-lg border bg-canvas p-3"
        >
          <RowList
            title={index === 0 ? "If" : "Or if"}
            noun="condition"
            hint={conditions.length > 1 ? "all of these hold" : "this holds"}
            columns="sm:grid-cols-[9rem_10rem_1fr_1fr]"
            rows={conditions}
            newRow={() => conditionRow()}
            onChange={(rows) => setConditions(index, rows)}
            errorOf={(id) => faultOf(index, id)}
          >
            {(row, change, blame) => <ConditionCells row={row} onChange={change} blame={blame} />}
          </RowList>
        </fieldset>
      ))}
      {groups.length < LIMITS.firewallGroups && (
        <Button
          size="sm"
          variant="ghost"
          className="self-start"
          onClick={() => onChange({ groups: [...groups, groupRow()] })}
        >
          <Plus /> Add an alternative
        </Button>
      )}
    </div>
  );
}
