"use client";

import { UserPlus } from "lucide-react";
import { inviteMembersAction } from "@/app/actions/teams";
import { useAction } from "@/components/hooks/use-action";
import { Badge } from "@/components/ui/badge";
import { CodeBlock } from "@/components/ui/code";
import { DialogButton } from "@/components/ui/dialog-button";
import { TextField } from "@/components/ui/field";
import { FormDialog, ResultDialog } from "@/components/ui/form-dialog";
import { useRefusal, useWorkspace } from "@/components/workspace/workspace";
import type { Invitation, NewInvitation } from "@/lib/control/accounts/teams/invitations";
import { LIMITS } from "@/lib/protocol/limits";
import { RoleField } from "./role-field";

function Links({ invitations, onClose }: { invitations: NewInvitation[]; onClose(): void }) {
  const isMailed = invitations.every(({ mail }) => mail === "sent");
  return (
    <ResultDialog
      title={isMailed ? "The mail is on its way" : "Send each person their link"}
      description={`A link works once, within ${LIMITS.invitationDays} days, and cannot be shown again.`}
      onClose={onClose}
    >
      {invitations.map(({ email, url, mail }) => (
        <div key={email} className="flex flex-col gap-1.5">
          <p className="wrap-anywhere flex items-center gap-2 font-medium text-[13px]">
            {email}
            {mail === "sent" && <Badge tone="good">Mailed</Badge>}
            {mail === "failed" && <Badge tone="bad">The mail failed</Badge>}
          </p>
          <CodeBlock text={url} label={`the link for ${email}`} />
        </div>
      ))}
    </ResultDialog>
  );
}

/** With `earlier`, it invites that person again. */
export function InviteDialog({ earlier, onClose }: { earlier?: Invitation; onClose(): void }) {
  const { team } = useWorkspace();
  const action = useAction(inviteMembersAction, { fields: ["invitations"] });
  if (action.result) return <Links invitations={action.result} onClose={onClose} />;
  return (
    <FormDialog
      title={`Invite to ${team.name}`}
      description={earlier && "The new link replaces the earlier one."}
      submitLabel="Create invitation"
      action={action}
      onSubmit={({ emails = "", role }) =>
        action.run({
          team: team.id,
          invitations: (emails.match(/[^\s,;]+/g) ?? []).map((email) => ({ email, role })),
        })
      }
      onClose={onClose}
    >
      <TextField
        label="Email"
        name="emails"
        inputMode="email"
        autoComplete="off"
        placeholder="name@example.com"
        defaultValue={earlier?.email}
        hint="Separate several addresses with commas."
        error={action.errors.invitations}
      />
      <RoleField initial={earlier?.role ?? "MEMBER"} />
    </FormDialog>
  );
}

export function InviteButton() {
  return (
    <DialogButton
      opensAs="invitation"
      variant="primary"
      refusal={useRefusal("members:manage")}
      dialog={(close) => <InviteDialog onClose={close} />}
    >
      <UserPlus /> Invite
    </DialogButton>
  );
}
