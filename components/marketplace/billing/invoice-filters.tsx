"use client";

import { useQueryFilter } from "@/components/marketplace/use-query-filter";
import { SelectField } from "@/components/ui/field";
import type { BillingAccount } from "@/lib/control/marketplace/billing/billing-account";
import { STATE_NAMES } from "@/lib/control/marketplace/billing/states";

const MONTH = new Intl.DateTimeFormat("en", { month: "long", year: "numeric", timeZone: "UTC" });

export function InvoiceFilters({ account: { integrations, months } }: { account: BillingAccount }) {
  const filter = useQueryFilter();
  const select = (name: string, label: string, options: string[][]) => (
    <SelectField
      label={label}
      hideLabel
      className="flex-1 basis-36 sm:max-w-52"
      value={filter.get(name)}
      onChange={(event) => filter.set(name, event.target.value)}
    >
      <option value="">Any {label.toLowerCase()}</option>
      {options.map(([value, text]) => (
        <option key={value} value={value}>
          {text}
        </option>
      ))}
    </SelectField>
  );
  return (
    <search aria-label="Invoices" className="flex flex-wrap gap-2 px-5 pb-4">
      {select("state", "State", Object.entries(STATE_NAMES))}
      {select(
        "integration",
        "Integration",
        integrations.map(({ slug, name }) => [slug, name]),
      )}
      {select(
        "month",
        "Month",
        months.map((month) => [month, MONTH.format(new Date(month))]),
      )}
    </search>
  );
}
