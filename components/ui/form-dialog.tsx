"use client";

import type { ComponentProps, ReactNode } from "react";
import { Button } from "./button";
import { Callout } from "./callout";
import { Dialog, DialogBody, DialogFooter } from "./dialog";
import { Form } from "./form";

interface FormDialogProps {
  title: string;
  description?: ReactNode;
  /** Names the effect: "Create project", not "OK". */
  submitLabel: string;
  destructive?: boolean;
  /** Why the form cannot be submitted yet. */
  refusal?: string;
  action: { pending: boolean; formError?: string };
  onSubmit(values: Record<string, string>): void;
  onClose(): void;
  children?: ReactNode;
}

/** A dialog that holds a form, or with no fields a confirmation. */
export function FormDialog({
  submitLabel,
  destructive,
  refusal,
  action,
  onSubmit,
  children,
  ...dialog
}: FormDialogProps) {
  return (
    <Dialog {...dialog}>
      <Form onSubmit={onSubmit}>
        <DialogBody>
          {children}
          {action.formError && <Callout tone="bad">{action.formError}</Callout>}
        </DialogBody>
        <DialogFooter>
          <Button onClick={dialog.onClose}>Cancel</Button>
          <Button
            type="submit"
            variant={destructive ? "danger" : "primary"}
            pending={action.pending}
            refusal={refusal}
          >
            {submitLabel}
          </Button>
        </DialogFooter>
      </Form>
    </Dialog>
  );
}

/** The dialog that follows a form's, with what the form has made. */
export function ResultDialog({ children, ...dialog }: ComponentProps<typeof Dialog>) {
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
