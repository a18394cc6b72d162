"use client";

import { Download } from "lucide-react";
import { usePathname, useRouter } from "next/navigation";
import { startTransition, useOptimistic } from "react";
import { Button } from "@/components/ui/button";
import { SelectField } from "@/components/ui/field";
import { Menu, MenuItem, MenuLabel } from "@/components/ui/menu";
import { useWorkspace } from "@/components/workspace/workspace";
import { kindName } from "@/lib/control/cdn/activity/summarize";
import { ENTRANCES } from "@/lib/protocol/api/activity";

interface FiltersProps {
  chosen: Record<string, string>;
  kinds: string[];
  people: { id: string; name: string }[];
  deletedProjects: { id: string; name: string }[];
}

const PERIODS = { "1h": "Last hour", "1d": "Last day", "7d": "Last 7 days", "30d": "Last 30 days" };

export function ActivityFilters({ chosen, kinds, people, deletedProjects }: FiltersProps) {
  const { projectNames } = useWorkspace();
  const [router, pathname] = [useRouter(), usePathname()];
  const [shown, show] = useOptimistic(chosen);
  const filter = (name: string, label: string, any: string, options: string[][]) => (
    <SelectField
      label={label}
      hideLabel
      className="flex-1 basis-32"
      value={shown[name] ?? ""}
      onChange={({ target }) => {
        const wanted = { ...shown, [name]: target.value };
        const query = new URLSearchParams(Object.entries(wanted).filter(([, value]) => value));
        startTransition(() => {
          show(wanted);
          router.push(`${pathname}?${query}`);
        });
      }}
    >
      {[["", any], ...options].map(([value, text]) => (
        <option key={value} value={value}>
          {text}
        </option>
      ))}
    </SelectField>
  );
  return (
    <div className="flex flex-wrap gap-2">
      {filter(
        "action",
        "Kind",
        "Every kind",
        kinds
          .toSorted((one, other) => kindName(one).localeCompare(kindName(other)))
          .map((kind) => [kind, kindName(kind)]),
      )}
      {filter(
        "actor",
        "Person",
        "Everyone",
        people.map(({ id, name }) => [id, name]),
      )}
      {filter("project", "Project", "Every project", [
        ...projectNames.map((name) => [name, name]),
        ...deletedProjects.map(({ id, name }) => [id, `${name} (deleted)`]),
      ])}
      {filter("via", "From", "From anywhere", Object.entries(ENTRANCES))}
      {filter("period", "Period", "All time", Object.entries(PERIODS))}
    </div>
  );
}

export function ExportActivity({ query }: { query: Record<string, string> }) {
  const trigger = (
    <Button>
      <Download /> Export
    </Button>
  );
  return (
    <Menu align="end" trigger={trigger}>
      <MenuLabel>All that the filters match</MenuLabel>
      {["csv", "jsonl"].map((format) => (
        <MenuItem key={format} asChild>
          <a
            href={`/api/selvedge/activity/export?${new URLSearchParams({ ...query, format })}`}
            download
          >
            {format.toUpperCase()}
          </a>
        </MenuItem>
      ))}
    </Menu>
  );
}
