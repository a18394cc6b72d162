"use client";

import { ChevronsUpDown, LayoutGrid, Plus, Search } from "lucide-react";
import { usePathname } from "next/navigation";
import { type ComponentProps, useState } from "react";
import { NewTeamDialog } from "@/components/accounts/teams/new-team-dialog";
import { NewProjectDialog } from "@/components/cdn/projects/new-project";
import { Avatar } from "@/components/ui/avatar";
import { cn } from "@/components/ui/cn";
import { Menu, MenuItem, MenuLabel, MenuLink, MenuSeparator } from "@/components/ui/menu";
import { PROJECT_NAVIGATION } from "@/components/workspace/navigation";
import { projectPath, teamPath } from "@/components/workspace/paths";
import { useRefusal, useWorkspace } from "@/components/workspace/workspace";

export function SwitcherButton({ className, children, ...props }: ComponentProps<"button">) {
  return (
    <button
      type="button"
      className={cn(
        "flex h-9 short:h-8 w-full shrink-0 items-center gap-2 rounded-md px-2 text-left font-medium transition-colors hover:bg-wash",
        className,
      )}
      {...props}
    >
      {children}
      <ChevronsUpDown className="ml-auto size-3.5 shrink-0 text-muted" />
    </button>
  );
}

function Named({ name }: { name: string }) {
  return (
    <>
      <Avatar name={name} />
      <span className="truncate">{name}</span>
    </>
  );
}

export function TeamSwitcher() {
  const { team, teams } = useWorkspace();
  const [creating, setCreating] = useState(false);
  const trigger = (
    <SwitcherButton aria-label={`Team: ${team.name}`}>
      <Named name={team.name} />
    </SwitcherButton>
  );
  return (
    <>
      <Menu trigger={trigger}>
        <MenuLabel>Teams</MenuLabel>
        {teams.map(({ id, slug, name }) => (
          <MenuLink key={id} href={teamPath(slug)} current={id === team.id}>
            <Named name={name} />
          </MenuLink>
        ))}
        <MenuSeparator />
        <MenuItem onSelect={() => setCreating(true)}>
          <Plus /> New team
        </MenuItem>
      </Menu>
      {creating && <NewTeamDialog onClose={() => setCreating(false)} />}
    </>
  );
}

const MOST_PROJECTS = 12;

/** The page of the sidebar that a path is, or lies below. What is below belongs to one project alone. */
function sectionOf(pathname: string): string | undefined {
  const open = pathname.split("/").slice(4).join("/");
  return PROJECT_NAVIGATION.flatMap(({ links }) => links).find(
    ({ page, covers }) => page === open || covers?.some((above) => open.startsWith(`${above}/`)),
  )?.page;
}

/** Switching keeps the page, so that two projects are easy to compare. */
export function ProjectSwitcher({ current }: { current?: string }) {
  const { team, projectNames } = useWorkspace();
  const pathname = usePathname();
  const page = current && sectionOf(pathname);
  const listed = projectNames.filter((name, index) => index < MOST_PROJECTS || name === current);
  const unlisted = projectNames.length - listed.length;
  const [creating, setCreating] = useState(false);
  const refusal = useRefusal("project:write");
  const trigger = (
    <SwitcherButton
      aria-label={`Project: ${current ?? "All projects"}`}
      className="border bg-surface px-1.75 shadow-card"
    >
      {current ? (
        <Named name={current} />
      ) : (
        <>
          <LayoutGrid className="mx-0.5 size-4 text-muted" /> All projects
        </>
      )}
    </SwitcherButton>
  );
  return (
    <>
      <Menu trigger={trigger}>
        <MenuLink href={teamPath(team.slug)} current={!current}>
          <LayoutGrid className="mx-0.5" /> All projects
        </MenuLink>
        {listed.map((name) => (
          <MenuLink key={name} href={projectPath(team.slug, name, page)} current={name === current}>
            <Named name={name} />
          </MenuLink>
        ))}
        {unlisted > 0 && (
          <MenuLink href={teamPath(team.slug)}>
            <Search className="mx-0.5" /> Find among {unlisted} more
          </MenuLink>
        )}
        <MenuSeparator />
        <MenuItem disabled={Boolean(refusal)} title={refusal} onSelect={() => setCreating(true)}>
          <Plus className="mx-0.5" /> New project
        </MenuItem>
      </Menu>
      {creating && <NewProjectDialog onClose={() => setCreating(false)} />}
    </>
  );
}
