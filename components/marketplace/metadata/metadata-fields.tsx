"use client";

import { type ReactNode, useId } from "react";
import { Checkbox } from "@/components/ui/checkbox";
import { Choices } from "@/components/ui/choices";
import { cn } from "@/components/ui/cn";
import { SelectField, TextField } from "@/components/ui/field";
import { Switch } from "@/components/ui/switch";
import {
  labelOf,
  type MetadataValue,
  type Option,
  type Property,
} from "@/lib/control/marketplace/contract/metadata-schema";
import { isEditable, stepsOf } from "./form-values";
import { labelledOptions } from "./labels";
import { StepSlider } from "./step-slider";
import type { MetadataForm } from "./use-metadata";

const FIXED = "This setting cannot be changed.";
const PLACEHOLDERS: Record<string, string> = { domain: "example.com", "vercel-country": "US" };

interface ControlProps {
  property: Property;
  label: string;
  hint: string;
  error?: string;
  required: boolean;
  disabled: boolean;
  options?: Option[];
  value?: MetadataValue;
  onChange(value: MetadataValue): void;
}

/** The label and the note around a control that is not one input. */
function Group({
  label,
  hideLabel,
  hint,
  error,
  children,
}: Pick<ControlProps, "label" | "hint" | "error"> & { hideLabel?: boolean; children: ReactNode }) {
  const id = useId();
  return (
    <fieldset aria-describedby={id} className="min-w-0">
      {!hideLabel && (
        <legend className="wrap-anywhere mb-1.5 font-medium text-[13px]">{label}</legend>
      )}
      {children}
      <p
        id={id}
        role={error ? "alert" : undefined}
        className={cn("mt-1.5 text-[13px] empty:hidden", error ? "text-bad" : "text-muted")}
      >
        {error ?? hint}
      </p>
    </fieldset>
  );
}

function Toggle({ value, disabled, onChange, ...note }: ControlProps) {
  return (
    <Group {...note} hideLabel>
      <div className="flex items-center gap-2.5 font-medium text-[13px]">
        <Switch
          label={note.label}
          checked={value === true}
          onChange={onChange}
          refusal={disabled ? FIXED : undefined}
        />
        <span aria-hidden className="min-w-0">
          {note.label}
        </span>
      </div>
    </Group>
  );
}

function Range({ property, value, disabled, onChange, ...note }: ControlProps) {
  const steps = stepsOf(property);
  const whole = [Math.min(...steps), Math.max(...steps)].slice(0, property.maxItems);
  return (
    <Group {...note}>
      <StepSlider
        {...{ steps, disabled, onChange }}
        label={note.label}
        continuous={!property["ui:steps"]?.length}
        value={Array.isArray(value) && value.length > 0 ? value.map(Number) : whole}
      />
    </Group>
  );
}

function Several({ options = [], value, disabled, onChange, ...note }: ControlProps) {
  const chosen = Array.isArray(value) ? value.map(String) : [];
  return (
    <Group {...note}>
      <div className="flex flex-wrap gap-x-5 gap-y-1">
        {options.map((option) => {
          const key = String(option.value);
          const checked = chosen.includes(key);
          return (
            <Checkbox
              key={key}
              label={option.label}
              title={option.description}
              checked={checked}
              disabled={disabled || (option.disabled && !checked)}
              onChange={() =>
                onChange(checked ? chosen.filter((one) => one !== key) : [...chosen, key])
              }
            />
          );
        })}
      </div>
    </Group>
  );
}

function Radios({ options = [], value = "", disabled, onChange, ...note }: ControlProps) {
  const choices = options.map((option) => ({
    ...option,
    value: String(option.value),
    disabled: disabled || option.disabled,
  }));
  return (
    <Group {...note} hideLabel>
      <Choices label={note.label} choices={choices} value={String(value)} onChange={onChange} />
    </Group>
  );
}

function Select({
  property,
  options = [],
  value = "",
  required,
  hint,
  onChange,
  ...field
}: ControlProps) {
  const chosen = options.find((option) => String(option.value) === String(value));
  const mayBeEmpty = !required && property.default === undefined;
  return (
    <SelectField
      {...field}
      hint={[chosen?.description, hint].filter(Boolean).join(" ")}
      value={String(value)}
      onChange={(event) => onChange(event.target.value)}
    >
      {(value === "" || mayBeEmpty) && (
        <option value="">{property["ui:placeholder"] ?? (required ? "Choose…" : "None")}</option>
      )}
      {!chosen && value !== "" && <option>{String(value)}</option>}
      {options.map((option) => (
        <option key={option.value} value={option.value} disabled={option.disabled}>
          {option.label}
        </option>
      ))}
    </SelectField>
  );
}

function Input({ property, label, hint, error, disabled, value = "", onChange }: ControlProps) {
  const { type, "ui:control": control = "" } = property;
  return (
    <TextField
      {...{ label, error, disabled }}
      hint={type === "array" ? `${hint} Separate values with commas.` : hint}
      code={control === "domain" || control === "git-namespace"}
      inputMode={type === "number" || type === "integer" ? "decimal" : undefined}
      autoComplete="off"
      placeholder={property["ui:placeholder"] ?? PLACEHOLDERS[control]}
      value={Array.isArray(value) ? value.join(", ") : String(value)}
      onChange={(event) => onChange(event.target.value)}
    />
  );
}

/** By type first, so that a control which Selvedge does not know still gets a field that works. */
function controlFor({ type, "ui:control": control }: Property, hasOptions: boolean) {
  if (type === "boolean") return Toggle;
  if (type === "array" && control === "slider") return Range;
  if (!hasOptions) return Input;
  if (type === "array") return Several;
  return control === "radio-button" ? Radios : Select;
}

function hintOf(property: Property, disabled: boolean): string {
  const own = property["ui:description"];
  const notes = [
    typeof own === "string" ? own : property.description,
    property["ui:paid-only"] && "Needs a paid plan.",
    disabled && FIXED,
  ];
  return notes.filter(Boolean).join(" ");
}

export function MetadataFields({
  settings: { fields, mode, values, required, set },
  errors,
}: {
  settings: MetadataForm;
  errors: Record<string, string>;
}) {
  return fields.map(([key, property]) => {
    const value = values[key];
    const held = [value].flat().map(String);
    const options = labelledOptions(property, mode)?.filter(
      (option) => !option.hidden || held.includes(String(option.value)),
    );
    const disabled = !isEditable(property, mode);
    const Control = controlFor(property, options !== undefined);
    return (
      <Control
        key={key}
        {...{ property, value, options, disabled }}
        label={labelOf(key, property)}
        hint={hintOf(property, disabled)}
        error={errors[`metadata.${key}`]}
        required={required.includes(key)}
        onChange={(next) => set(key, next)}
      />
    );
  });
}
