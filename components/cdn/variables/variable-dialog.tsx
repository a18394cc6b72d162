"use client";

import { addVariablesAction, updateVariableAction } from "@/app/actions/variables";
import { useAction } from "@/components/hooks/use-action";
import { announceLive } from "@/components/ui/announce-live";
import { Checkbox } from "@/components/ui/checkbox";
import { TextAreaField, TextField } from "@/components/ui/field";
import { FormDialog } from "@/components/ui/form-dialog";
import type { Variable } from "@/lib/control/cdn/variables/read-variables";
import { TARGETS } from "@/lib/control/cdn/variables/targets";
import { TargetCheckboxes } from "./target-checkboxes";

interface VariableDialogProps {
  projectId: string;
  /** The one to change. Without it, one is added. */
  variable?: Variable;
  onClose(): void;
}

export function VariableDialog({ projectId: project, variable, onClose }: VariableDialogProps) {
  const action = useAction<{ pending: string[] }>(
    variable ? updateVariableAction : addVariablesAction,
    {
      fields: ["key", "value"],
      onSuccess(saved) {
        announceLive("Saved the variable", saved);
        onClose();
      },
    },
  );
  const isHidden = variable?.value === null;

  function submit(values: Record<string, string>) {
    const readableType = variable?.type === "plain" ? "plain" : "encrypted";
    const fields = {
      key: values.key,
      value: isHidden && !values.value ? undefined : values.value,
      type: values.sensitive ? "sensitive" : readableType,
      target: TARGETS.filter((target) => values[target]),
    };
    action.run(
      variable ? { project, id: variable.id, ...fields } : { project, variables: [fields] },
    );
  }

  return (
    <FormDialog
      title={variable ? `Edit ${variable.key}` : "Add a variable"}
      description="Routes that name it use the value at once, with no new deployment."
      submitLabel={variable ? "Save variable" : "Add variable"}
      action={action}
      onSubmit={submit}
      onClose={onClose}
    >
      <TextField
        label="Name"
        name="key"
        code
        placeholder="API_HOST"
        defaultValue={variable?.key}
        error={action.errors.key}
      />
      <TextAreaField
        label="Value"
        name="value"
        autoComplete="off"
        defaultValue={variable?.value ?? undefined}
        hint={isHidden && "Leave it empty to keep the present value."}
        error={action.errors.value}
      />
      <TargetCheckboxes ticked={variable?.target} />
      <Checkbox
        label="Sensitive: never show the value again"
        name="sensitive"
        defaultChecked={variable?.type === "sensitive"}
      />
    </FormDialog>
  );
}
