"use client";

import { useEffect, useEffectEvent, useState } from "react";
import { useUrlState } from "@/components/hooks/use-url-state";
import { SelectField, TextField } from "./field";

const TYPING_PAUSE_MS = 250;

interface FilterProps {
  /** Its query parameter. */
  name: string;
  label: string;
  /** Parameters that mean nothing under another filter, such as a page's cursor. */
  resets?: string[];
}

/** The first choice is the default, and stays out of the URL. */
export function SelectFilter({
  name,
  label,
  resets,
  choices,
}: FilterProps & { choices: [value: string, text: string][] }) {
  const [value, setValue] = useUrlState(name, resets);
  const first = choices[0]?.[0];
  return (
    <SelectField
      label={label}
      hideLabel
      className="max-sm:flex-1 max-sm:basis-32"
      value={value ?? first}
      onChange={({ target }) => setValue(target.value === first ? null : target.value)}
    >
      {choices.map(([choice, text]) => (
        <option key={choice} value={choice}>
          {text}
        </option>
      ))}
    </SelectField>
  );
}

/** It reaches the URL when typing pauses. */
export function SearchFilter({ name, label, resets }: FilterProps) {
  const [value, setValue] = useUrlState(name, resets);
  const [typed, setTyped] = useState<string>();
  const settle = useEffectEvent((text: string) => setValue(text || null));
  useEffect(() => {
    const timer = typed === undefined ? undefined : setTimeout(settle, TYPING_PAUSE_MS, typed);
    return () => clearTimeout(timer);
  }, [typed]);
  // Once the URL has caught up with typing, the box follows it again, so that a link can change the text.
  if (typed === (value ?? "")) setTyped(undefined);
  return (
    <TextField
      type="search"
      label={label}
      hideLabel
      placeholder={label}
      spellCheck={false}
      className="flex-1 basis-56"
      value={typed ?? value ?? ""}
      onChange={({ target }) => setTyped(target.value)}
    />
  );
}
