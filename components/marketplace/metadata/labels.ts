import { formatQuantity } from "@/lib/control/marketplace/billing/format";
import {
  type FormMode,
  inWords,
  type Option,
  optionsOf,
  type Property,
} from "@/lib/control/marketplace/contract/metadata-schema";
import { regionLocation } from "@/lib/protocol/regions/regions";

function placeName(control: string, code: string): string | undefined {
  if (control.endsWith("vercel-region")) return regionLocation(code)?.city;
  if (control !== "vercel-country" || !/^[a-z]{2}$/i.test(code)) return undefined;
  return new Intl.DisplayNames("en", { type: "region", fallback: "none" }).of(code.toUpperCase());
}

/** A property's options, with bare region and country codes spelt out. */
export function labelledOptions(property: Property, mode: FormMode): Option[] | undefined {
  return optionsOf(property, mode)?.map((option) => {
    const place =
      option.label === option.value && placeName(property["ui:control"] ?? "", option.label);
    return place ? { ...option, label: `${place} (${option.value})` } : option;
  });
}

export function describeValue(property: Property, value: unknown): string {
  if (typeof value === "boolean") return value ? "On" : "Off";
  if (Array.isArray(value)) {
    const between = property["ui:control"] === "slider" ? " to " : ", ";
    return value.map((item) => describeValue(property, item)).join(between) || "None";
  }
  if (value === undefined || value === null || value === "") return "Not set";
  const option = labelledOptions(property, "update")?.find((one) => one.value === value);
  if (option) return option.label;
  // A whole number may be a port or a year, which takes no separators.
  if (typeof value === "number" && !Number.isInteger(value)) return formatQuantity(value);
  if (typeof value !== "object") return String(value);
  const parts = Object.entries(value).map(
    ([key, part]) => `${inWords(key)}: ${describeValue(property, part)}`,
  );
  return parts.join(", ") || "None";
}
