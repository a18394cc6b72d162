"use client";

import { X } from "lucide-react";
import { Dialog as Primitive } from "radix-ui";
import { type KeyboardEventHandler, type ReactNode, useState } from "react";
import { Button } from "./button";
import { cn } from "./cn";

const PLACEMENTS = {
  centre:
    "inset-x-3 top-[max(0.75rem,9dvh)] mx-auto max-h-[88dvh] max-w-lg animate-pop rounded-xl border",
  right: "inset-y-0 right-0 w-full max-w-xl animate-slide border-l",
  wide: "inset-y-0 right-0 w-full max-w-2xl animate-slide border-l",
  left: "inset-y-0 left-0 w-72 animate-slide border-r [--slide-from:-1.5rem]",
};

interface DialogProps {
  title: string;
  /** Keeps the title for screen readers alone. */
  hideTitle?: boolean;
  description?: ReactNode;
  /** The focus starts at its top, and not on its first control, which may be far down. */
  isForReading?: boolean;
  placement?: keyof typeof PLACEMENTS;
  /** Up to two small buttons, beside Close. */
  controls?: ReactNode;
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
  onClose,
  onKeyDown,
  children,
}: DialogProps) {
  const [opener] = useState(() => globalThis.document?.activeElement);
  return (
    <Primitive.Root open onOpenChange={onClose}>
      <Primitive.Portal>
        <Primitive.Overlay className="fixed inset-0 z-40 animate-fade bg-scrim" />
        <Primitive.Content
          {...(description ? {} : { "aria-describedby": undefined })}
          onKeyDown={onKeyDown}
          onOpenAutoFocus={(event) => {
            if (!isForReading) return;
            event.preventDefault();
            (event.target as HTMLElement).focus();
          }}
          onCloseAutoFocus={() => opener instanceof HTMLElement && opener.focus()}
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
    </Primitive.Root>
  );
}

export function DialogBody({ children }: { children: ReactNode }) {
  return <div className="flex flex-col gap-4 px-5 pb-5 empty:hidden">{children}</div>;
}

export function DialogFooter({ children }: { children: ReactNode }) {
  return (
    <div className="sticky bottom-0 flex justify-end gap-2 border-t bg-canvas px-5 py-3">
      {children}
    </div>
  );
}
