"use client";

import { SignOutButton } from "@/components/accounts/auth/sign-out";
import { DialogButton } from "@/components/ui/dialog-button";
import { NewTeamDialog } from "./new-team-dialog";

export function NoTeam() {
  return (
    <div className="flex flex-col gap-2">
      <DialogButton variant="primary" dialog={(close) => <NewTeamDialog onClose={close} />}>
        New team
      </DialogButton>
      <SignOutButton />
    </div>
  );
}
