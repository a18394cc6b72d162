"use client";

import { useState } from "react";
import { addVariablesAction, updateVariableAction } from "@/app/actions/variables";
import { useEdit } from "@/components/hooks/use-edit";
import { announceLive } from "@/components/ui/announce-live";
import { Callout } from "@/components/ui/callout";
import { Checkbox } from "@/components/ui/checkbox";
import { CancelButton, Dialog, DialogBody, DialogFooter } from "@/components/ui/dialog";
import { TextAreaField, TextField } from "@/components/ui/field";
import { FormDialog } from "@/components/ui/form-dialog";
import { QueryState } from "@/components/ui/query-state";
import { lossToRoutes, valueFault } from "@/lib/control/cdn/variables/cautions";
import type { ListedVariable, UsedVariable } from "@/lib/control/cdn/variables/read-variables";
import { TARGETS, type Target } from "@/lib/control/cdn/variables/targets";
import { TargetCheckboxes } from "./target-checkboxes";
import { describeVariable, useVariable } from "./use-variable";

interface VariableDialogProps {
  projectId: string;
  /** The one to change. Without it, one is added. */
  variable?: UsedVariable;
  onClose(): void;
}

export function VariableDialog({ projectId: project, variable, onClose }: VariableDialogProps) {
  const action = useEdit<UsedVariable, { pending: string[] }>(
    variable ? updateVariableAction : addVariablesAction,
    {
      current: variable,
      describe: (version) => ({ ...describeVariable(version), Value: version.value ?? "Hidden" }),
      fields: ["key", "value"],
      onSuccess(saved) {
        announceLive("Saved the variable", saved);
        onClose();
      },
    },
  );
  const { seen } = action;
  const [key, setKey] = useState(seen?.key ?? "");
  const [target, setTarget] = useState<Target[]>(seen?.target ?? [...TARGETS]);
  const [fault, setFault] = useState<string>();
  const isHidden = seen?.value === null;
  const loss = seen && lossToRoutes(seen.usedBy, seen, { key: key.trim(), target });

  function submit(values: Record<string, string>) {
    // A text area turns every line ending into a line feed.
    const isKept = seen && values.value === (seen.value ?? "").replace(/\r\n?/g, "\n");
    const value = isKept ? undefined : values.value;
    const found = valueFault(value ?? "");
    setFault(found);
    if (found) return;
    const readableType = seen?.type === "plain" ? "plain" : "encrypted";
    const type = values.sensitive ? "sensitive" : readableType;
    const fields = { key, value, type, target } as const;
    if (!seen) return action.run({ project, variables: [fields] });
    // A hidden value cannot be compared, so its time stands for it.
    action.save({ project, id: seen.id }, fields, isHidden && !isKept ? ["updatedAt"] : []);
  }

  return (
    <FormDialog
      title={seen ? `Edit ${seen.key}` : "Add a variable"}
      description="Routes that name it use the value at once, with no new deployment."
      submitLabel={seen ? "Save variable" : "Add variable"}
      action={action}
      notice={loss && <Callout tone="warn">{loss}</Callout>}
      onSubmit={submit}
      onClose={onClose}
    >
      <TextField
        label="Name"
        code
        placeholder="API_HOST"
        value={key}
        onChange={(event) => setKey(event.target.value)}
        error={action.errors.key}
      />
      <TextAreaField
        label="Value"
        name="value"
        autoComplete="off"
        defaultValue={seen?.value ?? undefined}
        hint={isHidden && "Leave it empty to keep the present value."}
        error={fault ?? action.errors.value}
      />
      <TargetCheckboxes ticked={target} onChange={setTarget} />
      <Checkbox
        label="Sensitive: never show the value again"
        name="sensitive"
        defaultChecked={seen?.type === "sensitive"}
      />
    </FormDialog>
  );
}

/** Fetches the value, and then opens the form on it. */
export function EditVariableDialog({
  listed,
  ...props
}: Omit<VariableDialogProps, "variable"> & { listed: ListedVariable }) {
  const query = useVariable(props.projectId, listed.id, "editor");
  if (query.data) return <VariableDialog {...props} variable={query.data} />;
  return (
    <Dialog title={`Edit ${listed.key}`} onClose={props.onClose}>
      <DialogBody>
        <QueryState query={query}>{() => null}</QueryState>
      </DialogBody>
      <DialogFooter>
        <CancelButton />
      </DialogFooter>
    </Dialog>
  );
}
