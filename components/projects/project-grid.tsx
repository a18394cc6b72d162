import Link from "next/link";
import { DeploymentSource } from "@/components/deployments/source";
import { projectPath } from "@/components/shell/paths";
import { Avatar } from "@/components/ui/avatar";
import { RelativeTime } from "@/components/ui/relative-time";
import type { Project } from "@/lib/projects/read-projects";

export function ProjectGrid({ team, projects }: { team: string; projects: Project[] }) {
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
