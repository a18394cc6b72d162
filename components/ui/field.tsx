"use client";

import { ChevronDown } from "lucide-react";
import { type ComponentProps, type ReactNode, useId } from "react";
import { cn } from "./cn";

const CONTROL =
  "h-9 w-full min-w-0 rounded-md border border-line-strong bg-surface px-3 shadow-card outline-offset-[-1px] placeholder:text-muted/75 disabled:bg-wash disabled:text-muted aria-invalid:border-bad aria-invalid:outline-bad max-sm:text-base";

interface Labelling {
  label: string;
  /** Keeps the label for screen readers alone. */
  hideLabel?: boolean;
  hint?: ReactNode;
  error?: string;
  className?: string;
}

type ControlProps = Pick<ComponentProps<"input">, "id" | "aria-invalid" | "aria-describedby">;

function Field({
  label,
  hideLabel,
  hint,
  error,
  className,
  children,
}: Labelling & { children(control: ControlProps): ReactNode }) {
  const id = useId();
  const noteId = error || hint ? `${id}-note` : undefined;
  return (
    <div className={cn("wrap-anywhere flex min-w-0 flex-col gap-1.5", className)}>
      <label htmlFor={id} className={hideLabel ? "sr-only" : "font-medium text-[13px]"}>
        {label}
      </label>
      {children({ id, "aria-invalid": error ? true : undefined, "aria-describedby": noteId })}
      {noteId && (
        <p
          id={noteId}
          role={error ? "alert" : undefined}
          className={cn("text-[13px]", error ? "text-bad" : "text-muted")}
        >
          {error ?? hint}
        </p>
      )}
    </div>
  );
}

/** `code` is for ids, tags, paths and URLs: monospace, and left alone by spelling aids. */
export function TextField({
  label,
  hideLabel,
  hint,
  error,
  className,
  code,
  ...input
}: Labelling & ComponentProps<"input"> & { code?: boolean }) {
  const verbatim = code
    ? { spellCheck: false, autoCapitalize: "none", autoComplete: "off" }
    : undefined;
  return (
    <Field {...{ label, hideLabel, hint, error, className }}>
      {(control) => (
        <input
          className={cn(CONTROL, code && "font-mono text-[13px]")}
          {...verbatim}
          {...control}
          {...input}
        />
      )}
    </Field>
  );
}

export function SelectField({
  label,
  hideLabel,
  hint,
  error,
  className,
  ...select
}: Labelling & ComponentProps<"select">) {
  return (
    <Field {...{ label, hideLabel, hint, error, className }}>
      {(control) => (
        <div className="relative">
          <select
            className={cn(CONTROL, "appearance-none truncate pr-8")}
            {...control}
            {...select}
          />
          <ChevronDown className="pointer-events-none absolute top-2.5 right-2.5 size-4 text-muted" />
        </div>
      )}
    </Field>
  );
}

export function TextAreaField({
  label,
  hideLabel,
  hint,
  error,
  className,
  ...area
}: Labelling & ComponentProps<"textarea">) {
  return (
    <Field {...{ label, hideLabel, hint, error, className }}>
      {(control) => (
        <textarea
          rows={3}
          spellCheck={false}
          className={cn(CONTROL, "h-auto py-2 font-mono text-[13px]")}
          {...control}
          {...area}
        />
      )}
    </Field>
  );
}
