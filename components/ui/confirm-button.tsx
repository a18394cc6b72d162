"use client";

import type { ComponentProps } from "react";
import type { Action } from "@/components/hooks/use-action";
import { type Subject, useEdit } from "@/components/hooks/use-edit";
import { DialogButton } from "./dialog-button";
import { FormDialog } from "./form-dialog";

export interface Question<Result, Values> extends Subject<Values> {
  title: string;
  description: string;
  submitLabel: string;
  /** True unless it is set. */
  destructive?: boolean;
  action: Action<Result>;
  input?: object;
  onDone(result: Result): void;
}

function Confirmation<Result, Values extends object>({
  action: serverAction,
  input = {},
  current,
  describe,
  onDone,
  ...dialog
}: Question<Result, Values> & { onClose(): void }) {
  const action = useEdit(serverAction, {
    current,
    describe,
    onSuccess(result) {
      dialog.onClose();
      onDone(result);
    },
  });
  return (
    <FormDialog
      destructive
      {...dialog}
      action={action}
      onSubmit={() => action.runIfUnchanged(input)}
    />
  );
}

/** A button that asks before it takes something away. */
export function ConfirmButton<Result, Values extends object>({
  question,
  ...button
}: { question: Question<Result, Values> } & Omit<ComponentProps<typeof DialogButton>, "dialog">) {
  return (
    <DialogButton {...button} dialog={(close) => <Confirmation {...question} onClose={close} />} />
  );
}
