"use client";

import { SignOutButton } from "@/components/accounts/auth/sign-out";
import { buttonStyles } from "@/components/ui/button-styles";
import { DialogButton } from "@/components/ui/dialog-button";
import { Link } from "@/components/ui/link";
import { OWN_PAGES } from "@/components/workspace/navigation";
import { NewTeamDialog } from "./new-team-dialog";

export function NoTeam() {
  return (
    <div className="flex flex-col gap-2">
      <DialogButton variant="primary" dialog={(close) => <NewTeamDialog onClose={close} />}>
        New team
      </DialogButton>
      {Object.values(OWN_PAGES).map(({ label, path }) => (
        <Link key={path} href={path} className={buttonStyles()}>
          {label}
        </Link>
      ))}
      <SignOutButton />
    </div>
  );
}
