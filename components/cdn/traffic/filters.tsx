"use client";

import { useUrlState } from "@/components/hooks/use-url-state";
import { SelectFilter } from "@/components/ui/url-filters";
import type { Environment } from "@/lib/protocol/log/sites";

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

export function RegionFilter({ regions }: { regions: string[] }) {
  return (
    <SelectFilter
      name="region"
      label="Region"
      choices={["", ...regions].map((name) => [name, name || "All regions"])}
    />
  );
}
