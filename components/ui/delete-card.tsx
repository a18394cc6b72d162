"use client";

import { useState } from "react";
import { useAction } from "@/components/hooks/use-action";
import type { ActionResult } from "@/lib/control/http/run-action";
import { Card } from "./card";
import { DialogButton } from "./dialog-button";
import { TextField } from "./field";
import { FormDialog } from "./form-dialog";

interface Deletion<Data> {
  /** What it is, as in "project". */
  noun: string;
  /** What must be typed to confirm. */
  name: string;
  effect: string;
  action(input: unknown): Promise<ActionResult<Data>>;
  input: object;
  onDone(data: Data): void;
}

function DeleteDialog<Data>({ onClose, ...deletion }: Deletion<Data> & { onClose(): void }) {
  const { noun, name, effect, input } = deletion;
  const [typed, setTyped] = useState("");
  const action = useAction(deletion.action, { onSuccess: deletion.onDone });
  return (
    <FormDialog
      title={`Delete ${name}?`}
      description={`${effect} This cannot be undone.`}
      submitLabel={`Delete ${noun}`}
      destructive
      refusal={typed === name ? undefined : `Type the ${noun}'s name first.`}
      action={action}
      onSubmit={() => action.run(input)}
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
export function DeleteCard<Data>({
  description,
  refusal,
  ...deletion
}: Deletion<Data> & { description: string; refusal?: string }) {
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
