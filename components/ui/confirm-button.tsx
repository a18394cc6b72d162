"use client";

import type { ComponentProps } from "react";
import { useAction } from "@/components/hooks/use-action";
import type { ActionResult } from "@/lib/control/http/run-action";
import { DialogButton } from "./dialog-button";
import { FormDialog } from "./form-dialog";

interface Question {
  title: string;
  description: string;
  submitLabel: string;
  action(input: unknown): Promise<ActionResult<unknown>>;
  input?: object;
  onDone(): void;
}

function Confirmation({
  action: serverAction,
  input = {},
  onDone,
  ...dialog
}: Question & { onClose(): void }) {
  const action = useAction(serverAction, {
    onSuccess() {
      dialog.onClose();
      onDone();
    },
  });
  return <FormDialog {...dialog} destructive action={action} onSubmit={() => action.run(input)} />;
}

/** A button that asks before it takes something away. */
export function ConfirmButton({
  question,
  ...button
}: { question: Question } & Omit<ComponentProps<typeof DialogButton>, "dialog">) {
  return (
    <DialogButton {...button} dialog={(close) => <Confirmation {...question} onClose={close} />} />
  );
}
