"use client";

import { RotateCw, Trash2 } from "lucide-react";
import { toast } from "sonner";
import { revokeInvitationAction } from "@/app/actions/teams";
import { Badge } from "@/components/ui/badge";
import { ConfirmButton } from "@/components/ui/confirm-button";
import { DialogButton } from "@/components/ui/dialog-button";
import { Expiry } from "@/components/ui/relative-time";
import { Table, Td, Th, Tr } from "@/components/ui/table";
import { useRefusal, useWorkspace } from "@/components/workspace/workspace";
import type { Invitation } from "@/lib/control/accounts/teams/invitations";
import { ROLE_NAMES } from "@/lib/control/accounts/teams/permissions";
import { describeInvitation, InviteDialog } from "./invite-dialog";
import { ROW_BUTTON, RowActions } from "./row-actions";

const HEAD = (
  <>
    <Th>Invited</Th>
    <Th wide>Role</Th>
    <Th wide numeric>
      Expires
    </Th>
    <Th className="w-24">
      <span className="sr-only">Actions</span>
    </Th>
  </>
);

export function InvitationsTable({ invitations }: { invitations: Invitation[] }) {
  const { team } = useWorkspace();
  const look = { ...ROW_BUTTON, refusal: useRefusal("members:manage") };
  return (
    <Table label="Invitations" head={HEAD}>
      {invitations.map((invitation) => {
        const { id, email, role, inviterName, expiresAt } = invitation;
        return (
          // Inviting again changes the id, and must not close the dialog that shows the new link.
          <Tr key={email}>
            <Td className="wrap-anywhere md:w-1/2">
              <p className="font-medium">{email}</p>
              <p className="text-[13px] text-muted">by {inviterName}</p>
              <p className="text-[13px] md:hidden">
                {ROLE_NAMES[role]}
                {expiresAt < Date.now() && ", expired"}
              </p>
            </Td>
            <Td wide>
              <Badge>{ROLE_NAMES[role]}</Badge>
            </Td>
            <Td wide numeric className="text-muted">
              <Expiry at={expiresAt} />
            </Td>
            <Td>
              <RowActions>
                <DialogButton
                  {...look}
                  aria-label={`Invite ${email} again`}
                  dialog={(close) => <InviteDialog earlier={invitation} onClose={close} />}
                >
                  <RotateCw />
                </DialogButton>
                <ConfirmButton
                  {...look}
                  aria-label={`Withdraw the invitation of ${email}`}
                  question={{
                    title: `Withdraw the invitation of ${email}?`,
                    description: "Its link stops working at once.",
                    submitLabel: "Withdraw invitation",
                    action: revokeInvitationAction,
                    current: invitation,
                    describe: describeInvitation,
                    input: { team: team.id, id },
                    onDone: () => toast.success("Invitation withdrawn"),
                  }}
                >
                  <Trash2 />
                </ConfirmButton>
              </RowActions>
            </Td>
          </Tr>
        );
      })}
    </Table>
  );
}
