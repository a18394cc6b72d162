"use client";

import { SearchX } from "lucide-react";
import { useState } from "react";
import { DeploymentSource } from "@/components/cdn/deployments/source";
import { useUrlState } from "@/components/hooks/use-url-state";
import { Avatar } from "@/components/ui/avatar";
import { Button } from "@/components/ui/button";
import { Card } from "@/components/ui/card";
import { Link } from "@/components/ui/link";
import { RelativeTime } from "@/components/ui/relative-time";
import { EmptyState } from "@/components/ui/states";
import { SearchFilter } from "@/components/ui/url-filters";
import { projectPath } from "@/components/workspace/paths";
import type { Project } from "@/lib/control/cdn/projects/read-projects";

const SEARCHABLE_FROM = 7;
const AT_FIRST = 30;

interface GridProps {
  team: string;
  projects: Project[];
}

function Cards({ team, projects }: GridProps) {
  return (
    <ul aria-label="Projects" className="grid gap-4 sm:grid-cols-2 xl:grid-cols-3">
      {projects.map(({ id, name, url, production, createdAt }) => (
        <li key={id} className="min-w-0">
          <Link
            href={projectPath(team, name)}
            className="block rounded-lg border bg-surface p-5 shadow-card transition-colors hover:border-line-strong"
          >
            <div className="flex items-center gap-3">
              <Avatar name={name} className="size-9 text-[15px]" />
              <div className="min-w-0">
                <h2 className="truncate font-medium">{name}</h2>
                <p className="truncate text-[13px] text-muted">{new URL(url).host}</p>
              </div>
            </div>
            <p className="mt-5 flex items-center gap-2 text-[13px] text-muted">
              {production ? <DeploymentSource deployment={production} /> : "Nothing deployed yet"}
            </p>
            <p className="mt-1.5 text-[13px] text-muted">
              {production ? "Deployed" : "Created"}{" "}
              <RelativeTime at={production?.createdAt ?? createdAt} />
            </p>
          </Link>
        </li>
      ))}
    </ul>
  );
}

export function ProjectGrid({ team, projects }: GridProps) {
  const search = useUrlState("search")[0]?.trim().toLowerCase() ?? "";
  const [most, setMost] = useState(AT_FIRST);
  const found = projects.filter(({ name, hostnames }) =>
    [name, ...hostnames].some((text) => text.includes(search)),
  );
  return (
    <>
      {(projects.length >= SEARCHABLE_FROM || search) && (
        <search className="flex">
          <SearchFilter name="search" label="Search by name or domain" />
        </search>
      )}
      {found.length > 0 ? (
        <Cards team={team} projects={found.slice(0, most)} />
      ) : (
        <Card>
          <EmptyState
            icon={SearchX}
            title="No project matches"
            description="It may be in another team."
          />
        </Card>
      )}
      {found.length > most && (
        <Button className="self-center" onClick={() => setMost(found.length)}>
          Show all {found.length}
        </Button>
      )}
    </>
  );
}
