"use client";

import { RadioGroup } from "radix-ui";
import { useId } from "react";
import { cn } from "./cn";

export interface Choice<Value extends string> {
  value: Value;
  label: string;
  description?: string;
  disabled?: boolean;
}

interface ChoicesProps<Value extends string> {
  label: string;
  choices: Choice<Value>[];
  value: Value;
  onChange(value: NoInfer<Value>): void;
  /** Submits the value with its form, under this name. */
  name?: string;
  hint?: string;
  hideLabel?: boolean;
}

const CARD =
  "wrap-anywhere flex flex-col gap-1 rounded-md border border-line-strong p-3 text-left hover:bg-canvas aria-checked:border-accent aria-checked:bg-accent-wash/50 aria-checked:ring-1 aria-checked:ring-accent";
const SEGMENT =
  "h-7.5 flex-auto whitespace-nowrap rounded-[5px] px-2.5 text-[13px] text-muted enabled:hover:text-ink aria-checked:bg-raised aria-checked:text-ink aria-checked:shadow-card aria-checked:ring-1 aria-checked:ring-line-strong";

/** One of a few: cards where the choices need explaining, and a segmented control where they do not. */
export function Choices<Value extends string>({
  label,
  choices,
  value,
  onChange,
  name,
  hint,
  hideLabel,
}: ChoicesProps<Value>) {
  const id = useId();
  const asCards = choices.some(({ description }) => description);
  return (
    <div className="flex flex-col gap-1.5">
      <span id={id} className={hideLabel ? "sr-only" : "font-medium text-[13px]"}>
        {label}
      </span>
      <RadioGroup.Root
        aria-labelledby={id}
        name={name}
        value={value}
        onValueChange={(chosen) => onChange(chosen as Value)}
        className={
          asCards
            ? "grid gap-2.5 sm:grid-cols-2"
            : "flex flex-wrap gap-0.5 rounded-md bg-wash p-0.75"
        }
      >
        {choices.map((choice) => (
          <RadioGroup.Item
            key={choice.value}
            value={choice.value}
            disabled={choice.disabled}
            aria-label={choice.label}
            aria-description={choice.description}
            className={cn(
              "transition-colors disabled:cursor-not-allowed disabled:opacity-50",
              asCards ? CARD : SEGMENT,
            )}
          >
            <span className="font-medium">{choice.label}</span>
            {choice.description && (
              <span className="text-[13px] text-muted leading-snug">{choice.description}</span>
            )}
          </RadioGroup.Item>
        ))}
      </RadioGroup.Root>
      {hint && <p className="text-[13px] text-muted">{hint}</p>}
    </div>
  );
}
