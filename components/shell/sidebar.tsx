"use client";

import { ChevronRight, LoaderCircle, type LucideIcon } from "lucide-react";
import { usePathname } from "next/navigation";
import { Link, useLinkStatus } from "@/components/ui/link";
import {
  MARKETPLACE_NAVIGATION,
  type NavigationGroup,
  PROJECT_NAVIGATION,
  TEAM_NAVIGATION,
  TEAM_SECTIONS,
} from "@/components/workspace/navigation";
import { projectPath, teamPath } from "@/components/workspace/paths";
import { useOpenProject, useWorkspace } from "@/components/workspace/workspace";
import { ProjectSwitcher, TeamSwitcher } from "./switchers";
import { UserMenu } from "./user-menu";

/** It spins from the click until the page begins to arrive. */
function LinkIcon({ icon: Icon }: { icon: LucideIcon }) {
  const { pending } = useLinkStatus();
  return pending ? <LoaderCircle className="size-4 animate-spin" /> : <Icon className="size-4" />;
}

interface GroupProps extends NavigationGroup {
  pathOf(page?: string): string;
  /** Its links lead to pages with other links beside them. */
  leadsOut?: boolean;
}

function Group({ label, links, pathOf, leadsOut }: GroupProps) {
  const pathname = usePathname();
  const isBelow = (page: string) => pathname.startsWith(`${pathOf(page)}/`);
  return (
    <div className={leadsOut ? "mt-auto border-t pt-2" : undefined}>
      {label && <p className="px-2.5 pb-1 font-medium text-muted text-xs">{label}</p>}
      <ul aria-label={label}>
        {links.map(({ label: name, icon, page, covers }) => (
          <li key={name}>
            <Link
              href={pathOf(page)}
              aria-current={pathname === pathOf(page) || covers?.some(isBelow) ? "page" : undefined}
              className="flex h-8 short:h-6 items-center gap-2.5 rounded-md px-2.5 text-muted -outline-offset-2 transition-colors hover:bg-wash hover:text-ink aria-[current]:bg-wash aria-[current]:font-medium aria-[current]:text-ink"
            >
              <LinkIcon icon={icon} />
              {name}
              {leadsOut && <ChevronRight className="-mr-0.5 ml-auto size-3.5" />}
            </Link>
          </li>
        ))}
      </ul>
    </div>
  );
}

/** A project's pages while one is open, and otherwise the team's. */
export function Sidebar() {
  const { team } = useWorkspace();
  const project = useOpenProject();
  const inTeam = (page?: string) => teamPath(team.slug, page);
  return (
    <div className="flex min-h-0 flex-1 flex-col gap-1.5 p-3 short:gap-1 short:py-2">
      <TeamSwitcher />
      <ProjectSwitcher current={project} />
      <nav
        aria-label="Main"
        className="mt-2 flex flex-1 flex-col gap-4 short:gap-2 overflow-y-auto"
      >
        {project ? (
          <>
            {PROJECT_NAVIGATION.map((group) => (
              <Group
                key={group.label ?? ""}
                {...group}
                pathOf={(page) => projectPath(team.slug, project, page)}
              />
            ))}
            <Group {...TEAM_SECTIONS} pathOf={inTeam} leadsOut />
          </>
        ) : (
          [TEAM_NAVIGATION, MARKETPLACE_NAVIGATION].map((group) => (
            <Group key={group.label} {...group} pathOf={inTeam} />
          ))
        )}
      </nav>
      <UserMenu />
    </div>
  );
}
