"use client";

import type { ReactNode } from "react";
import type { Submission } from "@/components/hooks/use-edit";
import { Button } from "./button";
import { SubmitButton } from "./conflict";
import { CancelButton, Dialog, DialogBody, DialogFooter, type DialogProps } from "./dialog";
import { Form } from "./form";

interface FormDialogProps
  extends Pick<DialogProps, "title" | "description" | "placement" | "hasInput" | "onClose"> {
  /** Names the effect: "Create project", not "OK". */
  submitLabel: string;
  destructive?: boolean;
  /** Why the form cannot be submitted yet. */
  refusal?: string;
  /** Its result is shown only once, so it cannot be closed while that is on its way. */
  hasSecret?: boolean;
  action: Submission;
  /** Stays in view, above the buttons. */
  notice?: ReactNode;
  onSubmit(values: Record<string, string>): void;
  children?: ReactNode;
}

/** A dialog that holds a form, or with no fields a confirmation. */
export function FormDialog({
  submitLabel,
  destructive,
  refusal,
  hasSecret,
  action,
  notice,
  onSubmit,
  children,
  ...dialog
}: FormDialogProps) {
  return (
    <Dialog {...dialog} isBusy={action.pending} hasSecret={hasSecret && action.pending}>
      <Form
        onSubmit={(values) => refusal || action.pending || onSubmit(values)}
        className="flex flex-1 flex-col justify-between"
      >
        <DialogBody>{children}</DialogBody>
        <DialogFooter action={action} notice={notice}>
          <CancelButton />
          <SubmitButton
            action={action}
            variant={destructive ? "danger" : "primary"}
            refusal={refusal}
          >
            {submitLabel}
          </SubmitButton>
        </DialogFooter>
      </Form>
    </Dialog>
  );
}

/** The dialog that follows a form's, with what the form has made. Done closes it without a question. */
export function ResultDialog({ children, ...dialog }: DialogProps) {
  return (
    <Dialog {...dialog}>
      <DialogBody>{children}</DialogBody>
      <DialogFooter>
        <Button variant="primary" onClick={dialog.onClose}>
          Done
        </Button>
      </DialogFooter>
    </Dialog>
  );
}
