"use client";

import { Switch as Primitive } from "radix-ui";
import { Tooltip } from "./tooltip";

interface SwitchProps {
  label: string;
  checked: boolean;
  onChange(checked: boolean): void;
  /** Why it cannot be changed. */
  refusal?: string;
}

export function Switch({ label, checked, onChange, refusal }: SwitchProps) {
  const control = (
    <Primitive.Root
      aria-label={label}
      aria-disabled={refusal ? true : undefined}
      checked={checked}
      onCheckedChange={refusal ? undefined : onChange}
      className="relative z-10 flex h-5 w-9 shrink-0 rounded-full bg-line-strong p-0.5 transition-colors aria-checked:bg-accent aria-disabled:cursor-not-allowed aria-disabled:opacity-55"
    >
      <Primitive.Thumb className="size-4 rounded-full bg-surface shadow-card transition-transform data-[state=checked]:translate-x-4" />
    </Primitive.Root>
  );
  return refusal ? <Tooltip content={refusal}>{control}</Tooltip> : control;
}
