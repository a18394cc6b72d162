"use client";

import { LoaderCircle } from "lucide-react";
import type { ComponentProps } from "react";
import { type ButtonLook, buttonStyles } from "./button-styles";
import { Tooltip } from "./tooltip";

interface ButtonProps extends ComponentProps<"button">, ButtonLook {
  /** Shows progress, and ignores further presses. */
  pending?: boolean;
  /** Why the button cannot be used. It stays focusable, so that the reason can be read. */
  refusal?: string;
}

export function Button({
  variant,
  size,
  className,
  pending,
  refusal,
  onClick,
  children,
  ...props
}: ButtonProps) {
  const inert = Boolean(pending || refusal);
  const button = (
    <button
      type="button"
      aria-disabled={inert || undefined}
      className={buttonStyles({ variant, size, className })}
      onClick={inert ? (event) => event.preventDefault() : onClick}
      {...props}
    >
      {pending && <LoaderCircle className="animate-spin [&+svg]:hidden" />}
      {children}
    </button>
  );
  return refusal ? <Tooltip content={refusal}>{button}</Tooltip> : button;
}
