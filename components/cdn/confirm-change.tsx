"use client";

import type { ComponentProps } from "react";
import { useAction } from "@/components/hooks/use-action";
import { announceLive } from "@/components/ui/announce-live";
import { DialogButton } from "@/components/ui/dialog-button";
import { FormDialog } from "@/components/ui/form-dialog";
import type { ActionResult } from "@/lib/control/http/run-action";

export interface Change<Result extends { pending: string[] } = { pending: string[] }> {
  title: string;
  description: string;
  submitLabel: string;
  destructive?: boolean;
  /** Announced once the change is live. */
  done: string;
  action(input: unknown): Promise<ActionResult<Result>>;
  input: object;
  onDone?(result: Result): void;
}

function Confirmation<Result extends { pending: string[] }>({
  action: serverAction,
  input,
  done,
  onDone,
  ...dialog
}: Change<Result> & { onClose(): void }) {
  const action = useAction(serverAction, {
    onSuccess(result) {
      announceLive(done, result);
      onDone?.(result);
      dialog.onClose();
    },
  });
  return <FormDialog {...dialog} action={action} onSubmit={() => action.run(input)} />;
}

/** A button that asks before it makes a change that visitors will see. */
export function ConfirmChange<Result extends { pending: string[] }>({
  change,
  ...button
}: { change: Change<Result> } & Omit<ComponentProps<typeof DialogButton>, "dialog">) {
  return (
    <DialogButton {...button} dialog={(close) => <Confirmation {...change} onClose={close} />} />
  );
}
