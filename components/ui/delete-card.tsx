"use client";

import { useState } from "react";
import type { Action } from "@/components/hooks/use-action";
import { type Subject, useEdit } from "@/components/hooks/use-edit";
import { Card } from "./card";
import { DialogButton } from "./dialog-button";
import { TextField } from "./field";
import { FormDialog } from "./form-dialog";

interface Deletion<Data, Values> extends Subject<Values> {
  /** What it is, as in "project". */
  noun: string;
  /** What must be typed to confirm. */
  name: string;
  effect: string;
  action: Action<Data>;
  input: object;
  onDone(data: Data): void;
}

function DeleteDialog<Data, Values extends object>({
  onClose,
  ...deletion
}: Deletion<Data, Values> & { onClose(): void }) {
  const { noun, name, effect, input, current, describe } = deletion;
  const [typed, setTyped] = useState("");
  const action = useEdit(deletion.action, { current, describe, onSuccess: deletion.onDone });
  return (
    <FormDialog
      title={`Delete ${name}?`}
      description={`${effect} This cannot be undone.`}
      submitLabel={`Delete ${noun}`}
      destructive
      hasInput={false}
      refusal={typed === name ? undefined : `Type the ${noun}'s name first.`}
      action={action}
      onSubmit={() => action.runIfUnchanged(input)}
      onClose={onClose}
    >
      <TextField
        label={`Type ${name} to confirm`}
        code
        value={typed}
        onChange={(event) => setTyped(event.target.value)}
      />
    </FormDialog>
  );
}

/** The last card of a settings page. */
export function DeleteCard<Data, Values extends object>({
  description,
  refusal,
  ...deletion
}: Deletion<Data, Values> & { description: string; refusal?: string }) {
  const button = (
    <DialogButton
      className="text-bad"
      refusal={refusal}
      dialog={(close) => <DeleteDialog {...deletion} onClose={close} />}
    >
      Delete…
    </DialogButton>
  );
  return <Card title={`Delete ${deletion.noun}`} description={description} action={button} />;
}
