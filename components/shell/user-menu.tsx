"use client";

import { LogOut, Monitor, Moon, Sun, UserRound } from "lucide-react";
import { useTheme } from "next-themes";
import { useSignOut } from "@/components/accounts/auth/sign-out";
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
import { Named, SwitcherButton } from "./switchers";

export function UserMenu() {
  const { user, team } = useWorkspace();
  const { theme, setTheme } = useTheme();
  const signOut = useSignOut();
  const trigger = (
    <SwitcherButton aria-label={`Account: ${user.name}`}>
      <Named name={user.name} round />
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
