"use client";

import type { ComponentProps } from "react";
import type { Action } from "@/components/hooks/use-action";
import { type Subject, useEdit } from "@/components/hooks/use-edit";
import { announceLive } from "@/components/ui/announce-live";
import { DialogButton } from "@/components/ui/dialog-button";
import { FormDialog } from "@/components/ui/form-dialog";

export interface Change<
  Result extends { pending: string[] } = { pending: string[] },
  Values = object,
> extends Subject<Values> {
  title: string;
  description: string;
  submitLabel: string;
  destructive?: boolean;
  /** Announced once the change is live. */
  done: string;
  action: Action<Result>;
  input: object;
  onDone?(result: Result): void;
}

function Confirmation<Result extends { pending: string[] }, Values extends object>({
  action: serverAction,
  input,
  done,
  current,
  describe,
  onDone,
  ...dialog
}: Change<Result, Values> & { onClose(): void }) {
  const action = useEdit(serverAction, {
    current,
    describe,
    onSuccess(result) {
      announceLive(done, result);
      onDone?.(result);
      dialog.onClose();
    },
  });
  return <FormDialog {...dialog} action={action} onSubmit={() => action.runIfUnchanged(input)} />;
}

/** A button that asks before it makes a change that visitors will see. */
export function ConfirmChange<Result extends { pending: string[] }, Values extends object>({
  change,
  ...button
}: { change: Change<Result, Values> } & Omit<ComponentProps<typeof DialogButton>, "dialog">) {
  return (
    <DialogButton {...button} dialog={(close) => <Confirmation {...change} onClose={close} />} />
  );
}
