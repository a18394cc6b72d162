"use client";

import { ChevronsUpDown } from "lucide-react";
import { usePathname, useSearchParams } from "next/navigation";
import { Button } from "@/components/ui/button";
import { Menu, MenuLink } from "@/components/ui/menu";
import { teamPath } from "@/components/workspace/paths";
import { useWorkspace } from "@/components/workspace/workspace";

/** For a page that a link from outside leads to: the same page and query, in another team. */
export function TeamChoice() {
  const { team, teams } = useWorkspace();
  const rest = `${usePathname().slice(teamPath(team.slug).length)}?${useSearchParams()}`;
  if (teams.length < 2) return null;
  return (
    <Menu
      align="end"
      trigger={
        <Button>
          <span className="max-w-56 truncate">For {team.name}</span> <ChevronsUpDown />
        </Button>
      }
    >
      {teams.map(({ id, slug, name }) => (
        <MenuLink key={id} href={teamPath(slug) + rest} current={id === team.id}>
          <span className="truncate">{name}</span>
        </MenuLink>
      ))}
    </Menu>
  );
}
