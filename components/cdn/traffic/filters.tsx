"use client";

import { useUrlState } from "@/components/hooks/use-url-state";
import { Choices } from "@/components/ui/choices";
import { SelectFilter } from "@/components/ui/url-filters";
import type { Range } from "@/lib/control/cdn/traffic/read-traffic";
import type { Environment } from "@/lib/protocol/log/sites";
import { RANGES } from "./use-traffic";

export const ENVIRONMENTS: [Environment, string][] = [
  ["production", "Production"],
  ["preview", "Preview"],
];

export function useEnvironment(): Environment {
  return useUrlState("environment")[0] === "preview" ? "preview" : "production";
}

export function EnvironmentFilter() {
  return <SelectFilter name="environment" label="Environment" choices={ENVIRONMENTS} />;
}

const RANGE_CHOICES = (Object.keys(RANGES) as Range[]).map((value) => ({ value, label: value }));

/** The range that the address names, and its control. */
export function useRange(defaultRange: Range) {
  const [named, setRange] = useUrlState("range");
  const range = RANGE_CHOICES.find(({ value }) => value === named)?.value ?? defaultRange;
  const rangeFilter = (
    <Choices label="Range" hideLabel choices={RANGE_CHOICES} value={range} onChange={setRange} />
  );
  return { range, rangeFilter };
}

export function RegionFilter({ regions }: { regions: string[] }) {
  return (
    <SelectFilter
      name="region"
      label="Region"
      choices={["", ...regions].map((name) => [name, name || "All regions"])}
    />
  );
}
