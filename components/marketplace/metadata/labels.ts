import {
  type FormMode,
  type Option,
  optionsOf,
  type Property,
} from "@/lib/control/marketplace/contract/metadata-schema";
import { regionLocation } from "@/lib/protocol/regions/regions";

/** Its `ui:label`, or else its key in words: `readRegions` is "Read regions". */
export function labelOf(key: string, property: Property): string {
  const words = key
    .replace(/([a-z])([A-Z])/g, "$1 $2")
    .replace(/[_-]+/g, " ")
    .toLowerCase();
  return property["ui:label"] ?? words.charAt(0).toUpperCase() + words.slice(1);
}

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
  return option?.label ?? (typeof value === "object" ? JSON.stringify(value) : String(value));
}
