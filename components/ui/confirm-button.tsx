"use client";

import type { ComponentProps } from "react";
import type { Action } from "@/components/hooks/use-action";
import { type Subject, useEdit } from "@/components/hooks/use-edit";
import { DialogButton } from "./dialog-button";
import { FormDialog } from "./form-dialog";

interface Question<Values> extends Subject<Values> {
  title: string;
  description: string;
  submitLabel: string;
  action: Action<unknown>;
  input?: object;
  onDone(): void;
}

function Confirmation<Values extends object>({
  action: serverAction,
  input = {},
  current,
  describe,
  onDone,
  ...dialog
}: Question<Values> & { onClose(): void }) {
  const action = useEdit(serverAction, {
    current,
    describe,
    onSuccess() {
      dialog.onClose();
      onDone();
    },
  });
  return (
    <FormDialog
      {...dialog}
      destructive
      action={action}
      onSubmit={() => action.runIfUnchanged(input)}
    />
  );
}

/** A button that asks before it takes something away. */
export function ConfirmButton<Values extends object>({
  question,
  ...button
}: { question: Question<Values> } & Omit<ComponentProps<typeof DialogButton>, "dialog">) {
  return (
    <DialogButton {...button} dialog={(close) => <Confirmation {...question} onClose={close} />} />
  );
}
