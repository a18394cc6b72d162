"use client";

import type { ComponentProps } from "react";
import { useAction } from "@/components/hooks/use-action";
import { DialogButton } from "@/components/ui/dialog-button";
import { FormDialog } from "@/components/ui/form-dialog";
import type { ActionResult } from "@/lib/http/run-action";
import { announceLive } from "./announce-live";

export interface Change {
  title: string;
  description: string;
  submitLabel: string;
  destructive?: boolean;
  /** Announced once the change is live. */
  done: string;
  action(input: unknown): Promise<ActionResult<{ pending: string[] }>>;
  input: object;
}

function Confirmation({
  action: serverAction,
  input,
  done,
  ...dialog
}: Change & { onClose(): void }) {
  const action = useAction(serverAction, {
    onSuccess(result) {
      announceLive(done, result);
      dialog.onClose();
    },
  });
  return <FormDialog {...dialog} action={action} onSubmit={() => action.run(input)} />;
}

/** A button that asks before it makes a change that visitors will see. */
export function ConfirmChange({
  change,
  ...button
}: { change: Change } & Omit<ComponentProps<typeof DialogButton>, "dialog">) {
  return (
    <DialogButton {...button} dialog={(close) => <Confirmation {...change} onClose={close} />} />
  );
}
