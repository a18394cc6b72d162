"use client";

import { useState } from "react";
import { toast } from "sonner";
import { useAction } from "@/components/hooks/use-action";
import { useEdit } from "@/components/hooks/use-edit";
import { Button } from "@/components/ui/button";
import { Callout } from "@/components/ui/callout";
import { TextField } from "@/components/ui/field";
import { FormDialog } from "@/components/ui/form-dialog";
import { useRefusal } from "@/components/workspace/workspace";
import type { FirewallRule } from "@/lib/protocol/firewall/config";
import { isSame } from "@/lib/protocol/text/same-json";
import { ActionFields } from "./action-fields";
import { ConditionGroups, type FieldsProps } from "./condition-fields";
import { stageChange } from "./firewall-api";
import { fromForm, type RuleValues, TEMPLATES, toForm } from "./rule-form";
import { describeItem } from "./summaries";

/** The errors that a field or a row of the form shows. Any other goes above the buttons. */
const PLACED =
  /^(name|description|conditionGroup\.\d+\.conditions\.\d+\.|action\.mitigate\.(redirect\.location|rateLimit\.(limit|window|keys)))/;

interface RuleEditorProps {
  projectId: string;
  /** Absent for a new rule. */
  rule?: FirewallRule;
  onClose(): void;
}

export function FirewallRuleEditor({ projectId: project, rule, onClose }: RuleEditorProps) {
  const [form, setForm] = useState(() => toForm(rule));
  const value = fromForm(form);
  const [initial] = useState(value);
  const [submitted, setSubmitted] = useState<RuleValues>();
  const refusal = useRefusal("firewall:stage");

  function onSuccess() {
    toast.success(`Staged ${form.name}`);
    onClose();
  }
  const add = useAction(stageChange, { onSuccess });
  const edit = useEdit(stageChange, { current: rule, describe: describeItem, onSuccess });
  const isDeleted = edit.failure?.code === "not_found";
  const isNew = !edit.seen || isDeleted;
  const action = isNew ? add : edit;

  // A refusal is about the form as it was submitted, and goes with the next keystroke.
  const isRefused = isSame(submitted, value);
  const errors = Object.fromEntries(
    Object.entries(isRefused ? action.errors : {}).flatMap(([at, text]) =>
      at.startsWith("value.") ? [[at.slice("value.".length), text]] : [],
    ),
  );
  const isPlaced = Object.keys(errors).some((at) => PLACED.test(at));
  const fields: FieldsProps = { form, errors, onChange: (part) => setForm({ ...form, ...part }) };

  function submit() {
    setSubmitted(value);
    if (isNew) return add.run({ project, action: "rules.insert", value });
    const patch = { ...value, description: value.description ?? null };
    edit.runIfUnchanged({ project, action: "rules.patch", id: edit.seen?.id, value: patch }, value);
  }

  return (
    <FormDialog
      title={edit.seen ? "Edit firewall rule" : "New firewall rule"}
      description="Saving stages it. Visitors see nothing until you publish."
      placement="wide"
      submitLabel={isDeleted ? "Add it again" : "Stage rule"}
      hasInput={!isSame(initial, value)}
      refusal={refusal}
      action={{
        pending: action.pending,
        formError: isRefused && !isPlaced ? action.formError : undefined,
        conflict: isNew ? undefined : edit.conflict,
      }}
      notice={
        isDeleted && (
          <Callout tone="bad">
            Someone has deleted this rule since you opened it. You can add it again, as it is here,
            at the end of the list.
          </Callout>
        )
      }
      onSubmit={submit}
      onClose={onClose}
    >
      <fieldset disabled={Boolean(refusal)} className="flex min-w-0 flex-col gap-4">
        <div className="grid gap-x-2 gap-y-4 sm:grid-cols-2">
          <TextField
            label="Name"
            autoComplete="off"
            value={form.name}
            onChange={({ target }) => fields.onChange({ name: target.value })}
            error={errors.name}
          />
          <TextField
            label="Description"
            autoComplete="off"
            placeholder="Optional"
            value={form.description}
            onChange={({ target }) => fields.onChange({ description: target.value })}
            error={errors.description}
          />
        </div>
        {!edit.seen && isSame(initial.conditionGroup, value.conditionGroup) && (
          <fieldset aria-label="Templates" className="flex min-w-0 flex-wrap items-center gap-1.5">
            <span className="mr-1 text-[13px] text-muted">Start from</span>
            {TEMPLATES.map((template) => (
              <Button
                key={template.name}
                size="sm"
                onClick={() =>
                  setForm({
                    ...toForm(template),
                    name: form.name || template.name,
                    description: form.description,
                  })
                }
              >
                {template.name}
              </Button>
            ))}
          </fieldset>
        )}
        <ConditionGroups {...fields} />
        <ActionFields {...fields} />
      </fieldset>
    </FormDialog>
  );
}
