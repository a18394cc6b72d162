"use client";

import { LogOut, Pencil, Trash2 } from "lucide-react";
import { toast } from "sonner";
import { changeRoleAction, removeMemberAction } from "@/app/actions/teams";
import { type Subject, useEdit } from "@/components/hooks/use-edit";
import { ConfirmButton } from "@/components/ui/confirm-button";
import { DialogButton } from "@/components/ui/dialog-button";
import { FormDialog } from "@/components/ui/form-dialog";
import { useRefusal, useWorkspace } from "@/components/workspace/workspace";
import { LAST_OWNER, ROLE_NAMES, type Role } from "@/lib/control/accounts/teams/permissions";
import type { Member } from "@/lib/control/accounts/teams/read-teams";
import { RoleField } from "./role-field";
import { ROW_BUTTON, RowActions } from "./row-actions";

/** A write depends on the member's role, and not on their name. */
function subjectOf({ name, email, role }: Member): Subject<{ role: Role }> {
  return {
    current: { role },
    describe: (seen) => ({ Member: `${name} (${email})`, Role: ROLE_NAMES[seen.role] }),
  };
}

function RoleDialog({ member, onClose }: { member: Member; onClose(): void }) {
  const { team } = useWorkspace();
  const action = useEdit(changeRoleAction, {
    ...subjectOf(member),
    onSuccess() {
      toast.success("Role changed");
      onClose();
    },
  });
  return (
    <FormDialog
      title={`Change the role of ${member.name}`}
      description="It applies at once, to their tokens too."
      submitLabel="Change role"
      action={action}
      onSubmit={({ role }) =>
        action.runIfUnchanged(
          { team: team.id, userId: member.userId, role },
          { role: role as Role },
        )
      }
      onClose={onClose}
    >
      <RoleField initial={member.role} />
    </FormDialog>
  );
}

export function MemberActions({ member, isLastOwner }: { member: Member; isLastOwner: boolean }) {
  const { team, user } = useWorkspace();
  const stuck = isLastOwner ? LAST_OWNER : undefined;
  const refusal = useRefusal("members:manage") ?? stuck;
  const removal = { action: removeMemberAction, input: { team: team.id, userId: member.userId } };
  return (
    <RowActions>
      <DialogButton
        {...ROW_BUTTON}
        refusal={refusal}
        aria-label={`Change the role of ${member.name}`}
        dialog={(close) => <RoleDialog member={member} onClose={close} />}
      >
        <Pencil />
      </DialogButton>
      {member.userId === user.id ? (
        <ConfirmButton
          {...ROW_BUTTON}
          opensAs="leave"
          refusal={stuck}
          aria-label="Leave the team"
          question={{
            ...removal,
            title: `Leave ${team.name}?`,
            description: "You will need a new invitation to come back.",
            submitLabel: "Leave team",
            onDone: () => window.location.assign("/dashboard"),
          }}
        >
          <LogOut />
        </ConfirmButton>
      ) : (
        <ConfirmButton
          {...ROW_BUTTON}
          refusal={refusal}
          aria-label={`Remove ${member.name}`}
          question={{
            ...removal,
            ...subjectOf(member),
            title: `Remove ${member.name}?`,
            description: `${member.email} and their tokens lose access to the team at once.`,
            submitLabel: "Remove member",
            onDone: () => toast.success(`Removed ${member.name}`),
          }}
        >
          <Trash2 />
        </ConfirmButton>
      )}
    </RowActions>
  );
}
