"use client";

import { Choices } from "@/components/ui/choices";
import { SelectField, TextField } from "@/components/ui/field";
import { describeCondition, describeTransform } from "@/lib/protocol/routing/describe";
import type { ConditionOperator } from "@/lib/protocol/routing/syntax";
import { FixedRow, type RowFault, RowList } from "./row-list";
import {
  type ConditionRow,
  conditionRow,
  type ModifyRow,
  modifyRow,
  type RuleForm,
} from "./rule-form";
import { SYNTAX_NAMES } from "./rule-summary";

export interface FieldsProps {
  form: RuleForm;
  onChange(part: Partial<RuleForm>): void;
  /** The error of a field of the route, such as `src`. */
  errorAt(field: string): string | undefined;
  rowError(rowId: number): RowFault | undefined;
}

const PATH_HELP = {
  equals: ["/pricing", "The whole path, without the query."],
  "path-to-regexp": ["/blog/:slug", ":name matches one segment, and :name(.*) all the rest."],
  regex: ["^/posts/(\\d+)$", "Matches the whole path. Groups are $1, $2 or $name."],
} as const;

const TESTS: [ConditionOperator, string, string][] = [
  ["eq", "equals", "does not equal"],
  ["contains", "contains", "does not contain"],
  ["re", "matches regex", "does not match"],
  ["exists", "exists", "is missing"],
];

const REDIRECTS = {
  307: "307 Temporary",
  308: "308 Permanent",
  302: "302 Found",
  301: "301 Moved Permanently",
  303: "303 See Other",
};

export function PathFields({ form, onChange, errorAt }: FieldsProps) {
  const [placeholder, hint] = PATH_HELP[form.syntax];
  return (
    <div className="grid gap-x-2 gap-y-4 sm:grid-cols-[9.5rem_1fr]">
      <SelectField
        label="Match"
        value={form.syntax}
        onChange={(event) => onChange({ syntax: event.target.value as RuleForm["syntax"] })}
      >
        {Object.entries(SYNTAX_NAMES).map(([syntax, name]) => (
          <option key={syntax} value={syntax}>
            {name}
          </option>
        ))}
      </SelectField>
      <TextField
        label="Path"
        code
        placeholder={placeholder}
        hint={hint}
        value={form.src}
        onChange={(event) => onChange({ src: event.target.value })}
        error={errorAt("src")}
      />
    </div>
  );
}

export function ConditionFields({ form, onChange, rowError }: FieldsProps) {
  return (
    <RowList
      title="Conditions"
      noun="condition"
      hint="All must hold."
      rows={form.conditions}
      newRow={() => conditionRow()}
      onChange={(conditions) => onChange({ conditions })}
      errorOf={rowError}
    >
      {(row, change, blame) =>
        row.fixed ? (
          <FixedRow text={describeCondition(row.fixed, row.negated)} />
        ) : (
          <>
            <SelectField
              label="Look at"
              hideLabel
              value={row.type}
              className={row.type === "host" ? "col-span-2" : undefined}
              onChange={(event) => change({ type: event.target.value as ConditionRow["type"] })}
            >
              <option value="header">Header</option>
              <option value="cookie">Cookie</option>
              <option value="query">Query</option>
              <option value="host">Host</option>
            </SelectField>
            {row.type !== "host" && (
              <TextField
                label="Key"
                hideLabel
                code
                placeholder="name"
                value={row.key}
                onChange={(event) => change({ key: event.target.value })}
                {...blame("key")}
              />
            )}
            <SelectField
              label="Test"
              hideLabel
              value={`${row.negated ? "!" : ""}${row.operator}`}
              {...(row.operator === "exists" && blame("value"))}
              onChange={({ target: { value } }) =>
                change({
                  operator: value.replace("!", "") as ConditionOperator,
                  negated: value.startsWith("!"),
                })
              }
            >
              {TESTS.flatMap(([operator, is, isNot]) => [
                <option key={is} value={operator}>
                  {is}
                </option>,
                <option key={isNot} value={`!${operator}`}>
                  {isNot}
                </option>,
              ])}
            </SelectField>
            {row.operator !== "exists" && (
              <TextField
                label="Value"
                hideLabel
                code
                placeholder="value"
                value={row.value}
                onChange={(event) => change({ value: event.target.value })}
                {...blame("value")}
              />
            )}
          </>
        )
      }
    </RowList>
  );
}

const FIRST_STATUS = {
  redirect: "307",
  set_status: "404",
  deny: "403",
  rewrite: "",
  transform: "",
};

export function ActionFields({ form, onChange, errorAt }: FieldsProps) {
  const { action } = form;
  const setStatus = ({ target }: { target: { value: string } }) =>
    onChange({ status: target.value });
  return (
    <>
      <Choices
        label="Action"
        value={action}
        onChange={(chosen) =>
          onChange({
            action: chosen,
            status: FIRST_STATUS[chosen],
          })
        }
        choices={[
          { value: "redirect", label: "Redirect" },
          { value: "rewrite", label: "Rewrite" },
          { value: "set_status", label: "Set status" },
          { value: "deny", label: "Deny" },
          { value: "transform", label: "None" },
        ]}
      />
      {(action === "redirect" || action === "rewrite") && (
        <div className="flex flex-wrap gap-x-2 gap-y-4">
          <TextField
            label="Destination"
            code
            className="flex-1 basis-64"
            placeholder={action === "redirect" ? "/news/:slug" : "https://api.example.com/:slug"}
            hint={
              action === "redirect"
                ? "A path or a URL. The query is kept."
                : "A path on this site, or a URL to fetch. The visitor's address bar stays."
            }
            value={form.dest}
            onChange={(event) => onChange({ dest: event.target.value })}
            error={errorAt("dest")}
          />
          {action === "redirect" && (
            <SelectField label="Status" className="w-52" value={form.status} onChange={setStatus}>
              {Object.entries(REDIRECTS).map(([status, label]) => (
                <option key={status} value={status}>
                  {label}
                </option>
              ))}
            </SelectField>
          )}
        </div>
      )}
      {action === "set_status" && (
        <TextField
          label="Status"
          inputMode="numeric"
          hint="The edge answers, and the origin is not asked."
          value={form.status}
          onChange={setStatus}
          error={errorAt("status") ?? errorAt("dest")}
        />
      )}
    </>
  );
}

export function ModifyFields({ form, onChange, rowError }: FieldsProps) {
  return (
    <RowList
      title="Headers and query"
      noun="change"
      hint="Every matching rule's changes apply."
      rows={form.modifications}
      newRow={() => modifyRow()}
      onChange={(modifications) => onChange({ modifications })}
      errorOf={rowError}
    >
      {(row, change, blame) =>
        row.fixed ? (
          <FixedRow text={describeTransform(row.fixed)} />
        ) : (
          <>
            <SelectField
              label="Operation"
              hideLabel
              value={row.op}
              onChange={(event) => change({ op: event.target.value as ModifyRow["op"] })}
            >
              <option value="set">Set</option>
              <option value="append">Append</option>
              <option value="delete">Delete</option>
            </SelectField>
            <SelectField
              label="Part"
              hideLabel
              value={row.type}
              onChange={(event) => change({ type: event.target.value as ModifyRow["type"] })}
            >
              <option value="response.headers">Response header</option>
              <option value="request.headers">Request header</option>
              <option value="request.query">Query parameter</option>
            </SelectField>
            <TextField
              label="Key"
              hideLabel
              code
              placeholder="name"
              value={row.key}
              onChange={(event) => change({ key: event.target.value })}
              {...blame("target", "")}
            />
            <TextField
              label="Value"
              hideLabel
              code
              placeholder={row.op === "delete" ? "any value" : "value"}
              value={row.value}
              onChange={(event) => change({ value: event.target.value })}
              {...blame("args", "")}
            />
          </>
        )
      }
    </RowList>
  );
}
