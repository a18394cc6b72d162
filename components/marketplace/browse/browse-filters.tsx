"use client";

import { SelectField, TextField } from "@/components/ui/field";
import { useQueryFilter } from "../use-query-filter";

export function BrowseFilters({ categories }: { categories: string[] }) {
  const filter = useQueryFilter();
  return (
    <search className="flex gap-3 max-sm:flex-col">
      <TextField
        label="Search"
        hideLabel
        type="search"
        placeholder="Search integrations and products"
        className="flex-1"
        value={filter.get("search")}
        onChange={(event) => filter.set("search", event.target.value)}
      />
      <SelectField
        label="Category"
        hideLabel
        className="sm:w-52"
        value={filter.get("category")}
        onChange={(event) => filter.set("category", event.target.value)}
      >
        <option value="">All categories</option>
        {categories.map((category) => (
          <option key={category}>{category}</option>
        ))}
      </SelectField>
    </search>
  );
}
