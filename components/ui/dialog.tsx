"use client";

import { X } from "lucide-react";
import { AlertDialog, Dialog as Primitive } from "radix-ui";
import { type KeyboardEventHandler, type ReactNode, useCallback, useEffect, useState } from "react";
import type { Submission } from "@/components/hooks/use-edit";
import { useHold } from "@/components/hooks/use-redraw";
import { useTyped } from "@/components/hooks/use-typed";
import { Button } from "./button";
import { cn } from "./cn";
import { SubmissionNotice } from "./conflict";
import { findOpeners, keepErrorsInView, rememberOpeners, returnFocus } from "./dialog-focus";

const PLACEMENTS = {
  centre:
    "inset-x-3 top-[max(0.75rem,9dvh)] mx-auto max-h-[88dvh] max-w-lg animate-pop rounded-xl border",
  right: "inset-y-0 right-0 w-full max-w-xl animate-slide border-l",
  wide: "inset-y-0 right-0 w-full max-w-2xl animate-slide border-l",
  left: "inset-y-0 left-0 w-72 animate-slide border-r [--slide-from:-1.5rem]",
};
const OVERLAY = "fixed inset-0 z-40 animate-fade bg-scrim";
const keepFocus = (event: { preventDefault(): void }) => event.preventDefault();

/** What closing would cost, and how to ask. A question with no `leave` has one answer. */
const LOSSES = {
  input: {
    title: "Discard what you entered?",
    description: "It has not been saved.",
    stay: "Keep editing",
    leave: "Discard",
  },
  secret: {
    title: "Close without copying it?",
    description: "This is the only time that it is shown.",
    stay: "Go back",
    leave: "Close anyway",
  },
  outcome: {
    title: "Close while this is being done?",
    description: "Closing does not stop it. If it fails, what you entered is lost.",
    stay: "Wait",
    leave: "Close anyway",
  },
  comingSecret: {
    title: "This cannot be stopped now",
    description: "Its result is shown only once, so the dialog stays open until it arrives.",
    stay: "Wait",
    leave: undefined,
  },
};

function LossQuestion({
  loss,
  onStay,
  onLeave,
}: {
  loss: keyof typeof LOSSES;
  onStay(): void;
  onLeave(): void;
}) {
  const { title, description, stay, leave } = LOSSES[loss];
  const [openers] = useState(findOpeners);
  return (
    <AlertDialog.Root open onOpenChange={onStay}>
      <AlertDialog.Portal>
        <AlertDialog.Overlay data-overlay className={OVERLAY} />
        <AlertDialog.Content
          onCloseAutoFocus={() => returnFocus(openers)}
          className="fixed inset-x-6 top-[30dvh] z-40 mx-auto max-w-sm animate-pop rounded-xl border bg-raised p-5 shadow-pop outline-none"
        >
          <AlertDialog.Title className="font-semibold text-base tracking-tight">
            {title}
          </AlertDialog.Title>
          <AlertDialog.Description className="mt-1 text-muted">
            {description}
          </AlertDialog.Description>
          <div className="mt-4 flex justify-end gap-2">
            <AlertDialog.Cancel asChild>
              <Button>{stay}</Button>
            </AlertDialog.Cancel>
            {leave && (
              <Button variant="danger" onClick={onLeave}>
                {leave}
              </Button>
            )}
          </div>
        </AlertDialog.Content>
      </AlertDialog.Portal>
    </AlertDialog.Root>
  );
}

export interface DialogProps {
  title: string;
  /** Keeps the title for screen readers alone. */
  hideTitle?: boolean;
  description?: ReactNode;
  /** The page behind it stays live, and the focus starts at its top, since its first control may be far down. */
  isForReading?: boolean;
  placement?: keyof typeof PLACEMENTS;
  /** Up to two small buttons, beside Close. */
  controls?: ReactNode;
  /** Whether it holds unsaved input. Without this, it does once something is typed or a file is chosen. */
  hasInput?: boolean;
  /** It shows something that is never shown again, or while `isBusy` is about to. */
  hasSecret?: boolean;
  /** A write is on its way. */
  isBusy?: boolean;
  /** Called once the person has agreed to any loss. Call it yourself after a success. */
  onClose(): void;
  onKeyDown?: KeyboardEventHandler;
  children: ReactNode;
}

/** A modal dialog or side sheet. It is open while it is mounted, so each opening starts afresh. */
export function Dialog({
  title,
  hideTitle,
  description,
  isForReading,
  placement = "centre",
  controls,
  hasInput,
  hasSecret,
  isBusy,
  onClose,
  onKeyDown,
  children,
}: DialogProps) {
  const [openers] = useState(findOpeners);
  const { isTyped, watch } = useTyped();
  const [isAsking, setAsking] = useState(false);
  const isUnsaved = hasInput ?? isTyped;
  const whileBusy = hasSecret ? "comingSecret" : isUnsaved && "outcome";
  const loss = isBusy ? whileBusy : hasSecret ? "secret" : isUnsaved && "input";
  const askToClose = () => (loss ? setAsking(true) : onClose());

  useHold("page", !isForReading);
  useEffect(() => {
    if (!loss) return;
    const ask = (event: Event) => event.preventDefault();
    window.addEventListener("beforeunload", ask);
    return () => {
      window.removeEventListener("beforeunload", ask);
      // The question was about this loss, and not about the next.
      setAsking(false);
    };
  }, [loss]);
  const attach = useCallback(
    (dialog: HTMLDivElement | null) => {
      if (!dialog) return;
      rememberOpeners(dialog, openers);
      return keepErrorsInView(dialog);
    },
    [openers],
  );

  return (
    <Primitive.Root open onOpenChange={askToClose}>
      <Primitive.Portal>
        {/* A whole click closes it, and not a press, so that the guard against double clicks applies. */}
        <Primitive.Overlay
          data-overlay
          className={OVERLAY}
          onMouseDown={keepFocus}
          onClick={askToClose}
        />
        <Primitive.Content
          {...(description ? {} : { "aria-describedby": undefined })}
          {...watch}
          ref={attach}
          onKeyDown={onKeyDown}
          onInteractOutside={(event) => event.preventDefault()}
          onOpenAutoFocus={(event) => {
            if (!isForReading) return;
            event.preventDefault();
            (event.target as HTMLElement).focus();
          }}
          onCloseAutoFocus={() => returnFocus(openers)}
          className={cn(
            "fixed z-40 flex flex-col overflow-y-auto bg-surface shadow-pop outline-none",
            PLACEMENTS[placement],
          )}
        >
          <div className={hideTitle ? "sr-only" : "px-5 pt-5 pb-4"}>
            <Primitive.Title
              className={cn(
                "wrap-anywhere font-semibold text-base tracking-tight",
                controls ? "pr-22" : "pr-9",
              )}
            >
              {title}
            </Primitive.Title>
            {description && (
              <Primitive.Description className="wrap-anywhere mt-1 text-muted">
                {description}
              </Primitive.Description>
            )}
          </div>
          {children}
          <div className={cn("absolute right-4 flex", hideTitle ? "top-3" : "top-4.5")}>
            {controls}
            <Primitive.Close asChild>
              <Button variant="ghost" size="icon" aria-label="Close">
                <X />
              </Button>
            </Primitive.Close>
          </div>
        </Primitive.Content>
      </Primitive.Portal>
      {isAsking && loss && (
        <LossQuestion loss={loss} onStay={() => setAsking(false)} onLeave={onClose} />
      )}
    </Primitive.Root>
  );
}

export function DialogBody({ children }: { children: ReactNode }) {
  return (
    <div className="flex flex-col gap-4 px-5 pb-5 empty:hidden **:scroll-mt-20 **:scroll-mb-(--above-footer)">
      {children}
    </div>
  );
}

/** Stays in view however long the dialog is. Above its buttons are `action`'s error or conflict, and `notice`. */
export function DialogFooter({
  action,
  notice,
  children,
}: {
  action?: Submission;
  notice?: ReactNode;
  children: ReactNode;
}) {
  return (
    <div data-footer className="sticky bottom-0 z-20 border-t bg-canvas px-5 py-3">
      <div
        // The keyboard must be able to scroll a long conflict.
        tabIndex={action?.conflict ? 0 : undefined}
        className="mb-3 flex max-h-[45dvh] flex-col gap-2 overflow-y-auto empty:hidden"
      >
        {action && <SubmissionNotice {...action} />}
        {notice}
      </div>
      <div className="flex flex-wrap justify-end gap-2">{children}</div>
    </div>
  );
}

/** Closes its dialog as Escape does, asking first if something would be lost. */
export function CancelButton({ children = "Cancel" }: { children?: ReactNode }) {
  return (
    <Primitive.Close asChild>
      <Button>{children}</Button>
    </Primitive.Close>
  );
}
