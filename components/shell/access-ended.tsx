"use client";

import { usePathname } from "next/navigation";
import { useEffect } from "react";
import { AuthCard } from "@/components/accounts/auth/auth-card";
import { buttonStyles } from "@/components/ui/button-styles";
import { teamPath } from "@/components/workspace/paths";
import { signInPath } from "@/lib/control/accounts/auth/return-path";
import type { WorkspaceState } from "@/lib/control/http/read-workspace";

const TEAMS_OFFERED = 5;

interface AccessEndedProps {
  team: { name: string };
  /** Null if nobody is signed in. */
  state: WorkspaceState | null;
  isOtherUser: boolean;
}

/** Stands in for a team's pages once the tab may not show them. Every way out loads afresh, so that Next.js forgets them too. */
export function AccessEnded({ team, state, isOtherUser }: AccessEndedProps) {
  const pathname = usePathname();
  useEffect(() => {
    // Back stays on this notice within the team, whose layout it is part of.
    const teamOf = () => window.location.pathname.split("/", 3).join("/");
    const ended = teamOf();
    const leave = () => teamOf() === ended || window.location.reload();
    window.addEventListener("popstate", leave);
    return () => window.removeEventListener("popstate", leave);
  }, []);
  const primary = buttonStyles({ variant: "primary", className: "w-full" });
  if (!state) {
    return (
      <AuthCard title="You have been signed out" description="Sign in to go back to this page.">
        <a href={signInPath(pathname)} className={primary}>
          Sign in
        </a>
      </AuthCard>
    );
  }
  return (
    <AuthCard
      title={`You no longer have access to ${team.name}`}
      description={
        isOtherUser
          ? `This browser is now signed in as ${state.user.email}, who is not in that team.`
          : "You are no longer a member, or the team has been deleted. An owner can invite you again."
      }
    >
      <div className="flex flex-col gap-2">
        <a href="/dashboard" className={primary}>
          Go to the dashboard
        </a>
        {state.teams.length > 1 &&
          state.teams.slice(0, TEAMS_OFFERED).map(({ id, slug, name }) => (
            <a key={id} href={teamPath(slug)} className={buttonStyles({ className: "w-full" })}>
              <span className="truncate">{name}</span>
            </a>
          ))}
      </div>
    </AuthCard>
  );
}
