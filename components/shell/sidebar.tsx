"use client";

import Link from "next/link";
import { useParams, usePathname } from "next/navigation";
import {
  MARKETPLACE_NAVIGATION,
  type NavigationGroup,
  PROJECT_NAVIGATION,
  TEAM_NAVIGATION,
} from "./navigation";
import { projectPath, teamPath } from "./paths";
import { ProjectSwitcher, TeamSwitcher } from "./switchers";
import { UserMenu } from "./user-menu";
import { useWorkspace } from "./workspace";

function Group({ label, links, pathOf }: NavigationGroup & { pathOf(page?: string): string }) {
  const pathname = usePathname();
  const isBelow = (page: string) => pathname.startsWith(`${pathOf(page)}/`);
  return (
    <div>
      {label && <p className="px-2 pb-1 font-medium text-muted text-xs">{label}</p>}
      <ul aria-label={label} className="flex flex-col gap-px">
        {links.map(({ label: name, icon: Icon, page, covers }) => (
          <li key={name}>
            <Link
              href={pathOf(page)}
              aria-current={pathname === pathOf(page) || covers?.some(isBelow) ? "page" : undefined}
              className="flex h-8 items-center gap-2.5 rounded-md px-2.5 text-muted -outline-offset-2 transition-colors hover:bg-wash hover:text-ink aria-[current]:bg-wash aria-[current]:font-medium aria-[current]:text-ink"
            >
              <Icon className="size-4" />
              {name}
            </Link>
          </li>
        ))}
      </ul>
    </div>
  );
}

export function Sidebar() {
  const { team, projectNames } = useWorkspace();
  const params = useParams<{ project?: string }>();
  const project = projectNames.find((name) => name === params.project);
  const page = usePathname().split("/").slice(4).join("/");
  // Below a project's pages, the last group is out of sight on a small screen.
  const teamGroups = project
    ? [MARKETPLACE_NAVIGATION, TEAM_NAVIGATION]
    : [TEAM_NAVIGATION, MARKETPLACE_NAVIGATION];
  return (
    <div className="flex min-h-0 flex-1 flex-col gap-1.5 p-3">
      <TeamSwitcher />
      <ProjectSwitcher current={project} page={project && page} />
      <nav aria-label="Main" className="mt-2 flex flex-1 flex-col gap-5 overflow-y-auto">
        {project &&
          PROJECT_NAVIGATION.map((group) => (
            <Group
              key={group.label ?? ""}
              {...group}
              pathOf={(target) => projectPath(team.slug, project, target)}
            />
          ))}
        {teamGroups.map((group) => (
          <Group key={group.label} {...group} pathOf={(target) => teamPath(team.slug, target)} />
        ))}
      </nav>
      <UserMenu />
    </div>
  );
}
