"use client";

import { Plus } from "lucide-react";
import { createTokenAction } from "@/app/actions/tokens";
import { useAction } from "@/components/hooks/use-action";
import { Callout } from "@/components/ui/callout";
import { CodeBlock } from "@/components/ui/code";
import { DialogButton } from "@/components/ui/dialog-button";
import { SelectField, TextField } from "@/components/ui/field";
import { FormDialog, ResultDialog } from "@/components/ui/form-dialog";
import { ReachFields, useReach } from "./reach-fields";

function NewTokenDialog({ onClose }: { onClose(): void }) {
  const reach = useReach();
  const action = useAction(createTokenAction, { fields: ["name", "permissions"] });
  if (action.result) {
    return (
      <ResultDialog
        title="Copy your token"
        description="Selvedge keeps only its hash, so it cannot be shown again."
        hasSecret
        onClose={onClose}
      >
        <CodeBlock text={action.result.secret} label="the token" />
        {action.result.warnings.map((warning) => (
          <Callout key={warning} tone="warn">
            {warning}
          </Callout>
        ))}
      </ResultDialog>
    );
  }
  const objection = reach.refusal ?? reach.caution;
  return (
    <FormDialog
      title="New token"
      description="It acts as you, and never has more rights than your role."
      submitLabel="Create token"
      hasSecret
      refusal={reach.refusal}
      notice={objection && <Callout tone={reach.refusal ? "bad" : "warn"}>{objection}</Callout>}
      action={action}
      onSubmit={({ name, days }) =>
        action.run({ name, expiresInDays: Number(days) || null, ...reach.input })
      }
      onClose={onClose}
    >
      <TextField
        label="Name"
        name="name"
        autoComplete="off"
        placeholder="CMS webhook"
        hint="Shown in the activity log."
        error={action.errors.name}
      />
      <SelectField label="Expires" name="days" defaultValue="90">
        <option value="7">In 7 days</option>
        <option value="30">In 30 days</option>
        <option value="90">In 90 days</option>
        <option value="365">In a year</option>
        <option value="">Never</option>
      </SelectField>
      <ReachFields reach={reach} error={action.errors.permissions} />
    </FormDialog>
  );
}

export function NewTokenButton() {
  return (
    <DialogButton
      opensAs="token"
      variant="primary"
      dialog={(close) => <NewTokenDialog onClose={close} />}
    >
      <Plus /> New token
    </DialogButton>
  );
}
