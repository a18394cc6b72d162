"use client";

import { LogOut, Monitor, Moon, Sun, UserRound } from "lucide-react";
import { useTheme } from "next-themes";
import { useSignOut } from "@/components/accounts/auth/sign-out";
import { Avatar } from "@/components/ui/avatar";
import {
  Menu,
  MenuItem,
  MenuLabel,
  MenuLink,
  MenuRadio,
  MenuRadioGroup,
  MenuSeparator,
} from "@/components/ui/menu";
import { teamPath } from "@/components/workspace/paths";
import { useWorkspace } from "@/components/workspace/workspace";
import { SwitcherButton } from "./switchers";

export function UserMenu() {
  const { user, team } = useWorkspace();
  const { theme, setTheme } = useTheme();
  const signOut = useSignOut();
  // A team that is named after its owner would otherwise stand in the sidebar twice.
  const shownAs = user.name.toLowerCase() === team.name.toLowerCase() ? user.email : user.name;
  const trigger = (
    <SwitcherButton aria-label={`Account: ${user.name}`}>
      <Avatar name={user.name} round />
      <span className="truncate">{shownAs}</span>
    </SwitcherButton>
  );
  return (
    <Menu trigger={trigger}>
      <MenuLabel>{user.email}</MenuLabel>
      <MenuLink href={teamPath(team.slug, "account")}>
        <UserRound /> Account
      </MenuLink>
      <MenuSeparator />
      <MenuRadioGroup aria-label="Theme" value={theme} onValueChange={setTheme}>
        <MenuRadio value="system">
          <Monitor /> System theme
        </MenuRadio>
        <MenuRadio value="light">
          <Sun /> Light
        </MenuRadio>
        <MenuRadio value="dark">
          <Moon /> Dark
        </MenuRadio>
      </MenuRadioGroup>
      <MenuSeparator />
      <MenuItem onSelect={signOut}>
        <LogOut /> Sign out
      </MenuItem>
    </Menu>
  );
}
