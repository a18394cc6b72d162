"use client";

import { Choices } from "@/components/ui/choices";
import { SelectField, TextField } from "@/components/ui/field";
import { formatSeconds } from "@/components/ui/format";
import { DURATIONS } from "@/lib/protocol/firewall/config";
import { DURATION_SECONDS } from "@/lib/protocol/firewall/values";
import type { FieldsProps } from "./condition-fields";
import { canLast, type RuleForm } from "./rule-form";
import { ACTION_NAMES } from "./summaries";

const ACTION_HINTS: Record<RuleForm["action"], string> = {
  deny: "Answers 403. Neither the cache nor the origin is asked.",
  rate_limit: "Lets each client make so many matching requests. Each edge counts by itself.",
  redirect: "Sends the visitor elsewhere.",
  log: "Counts the request and goes on to the next rule. Use it to try a rule out.",
  bypass: "Lets the request in, and skips the rules below this one.",
};

const PLACE = "action.mitigate";

function RateLimitFields({ form, onChange, errors }: FieldsProps) {
  const errorAt = (member: string) =>
    Object.entries(errors).find(([at]) => at.startsWith(`${PLACE}.rateLimit.${member}`))?.[1];
  return (
    <>
      <TextField
        label="Requests"
        inputMode="numeric"
        value={form.limit}
        onChange={({ target }) => onChange({ limit: target.value })}
        error={errorAt("limit")}
      />
      <TextField
        label="In seconds"
        inputMode="numeric"
        value={form.window}
        onChange={({ target }) => onChange({ window: target.value })}
        error={errorAt("window")}
      />
      <SelectField
        label="Counted in a"
        value={form.algo}
        onChange={({ target }) => onChange({ algo: target.value as RuleForm["algo"] })}
      >
        <option value="fixed_window">Fixed window</option>
        <option value="token_bucket">Token bucket</option>
      </SelectField>
      <TextField
        label="For each"
        code
        hint="ip, header:NAME, or a list of them."
        value={form.keys}
        onChange={({ target }) => onChange({ keys: target.value })}
        error={errorAt("keys")}
      />
      <SelectField
        label="Over the limit"
        value={form.overLimit}
        onChange={({ target }) => onChange({ overLimit: target.value as RuleForm["overLimit"] })}
      >
        <option value="rate_limit">Answer 429</option>
        <option value="deny">Deny, with 403</option>
        <option value="log">Only log it</option>
      </SelectField>
    </>
  );
}

function RedirectFields({ form, onChange, errors }: FieldsProps) {
  return (
    <>
      <TextField
        label="Destination"
        code
        className="col-span-2"
        placeholder="/help or https://example.com/"
        value={form.location}
        onChange={({ target }) => onChange({ location: target.value })}
        error={errors[`${PLACE}.redirect.location`]}
      />
      <SelectField
        label="Status"
        className="max-sm:col-span-2"
        value={form.permanent ? "301" : "307"}
        onChange={({ target }) => onChange({ permanent: target.value === "301" })}
      >
        <option value="307">307 Temporary</option>
        <option value="301">301 Permanent</option>
      </SelectField>
    </>
  );
}

export function ActionFields(props: FieldsProps) {
  const { form, onChange } = props;
  const actions = Object.keys(ACTION_NAMES) as RuleForm["action"][];
  return (
    <>
      <Choices
        label="Then"
        choices={actions.map((value) => ({ value, label: ACTION_NAMES[value] }))}
        hint={ACTION_HINTS[form.action]}
        value={form.action}
        onChange={(action) => onChange({ action })}
      />
      <div className="grid grid-cols-2 gap-x-2 gap-y-4 empty:hidden sm:grid-cols-3">
        {form.action === "rate_limit" && <RateLimitFields {...props} />}
        {form.action === "redirect" && <RedirectFields {...props} />}
        {canLast(form) && (
          <SelectField
            label="Shut the client out"
            className={form.action === "deny" ? "max-sm:col-span-2" : undefined}
            value={form.duration}
            onChange={({ target }) => onChange({ duration: target.value as RuleForm["duration"] })}
          >
            <option value="">For this request</option>
            {DURATIONS.map((duration) => (
              <option key={duration} value={duration}>
                For {formatSeconds(DURATION_SECONDS[duration])}
              </option>
            ))}
          </SelectField>
        )}
      </div>
    </>
  );
}
