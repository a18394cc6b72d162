"use client";

import { UserPlus } from "lucide-react";
import { useState } from "react";
import { routeAction } from "@/components/hooks/fetch-api";
import { useEdit } from "@/components/hooks/use-edit";
import { Badge } from "@/components/ui/badge";
import { Callout } from "@/components/ui/callout";
import { CodeBlock } from "@/components/ui/code";
import { DialogButton } from "@/components/ui/dialog-button";
import { TextField } from "@/components/ui/field";
import { FormDialog, ResultDialog } from "@/components/ui/form-dialog";
import { useRefusal, useWorkspace } from "@/components/workspace/workspace";
import type { Invitation, NewInvitation } from "@/lib/control/accounts/teams/invitations";
import { ROLE_NAMES, type Role } from "@/lib/control/accounts/teams/permissions";
import { LIMITS } from "@/lib/protocol/limits";
import { splitAddresses } from "@/lib/protocol/text/address-list";
import { RoleField } from "./role-field";

function Links({ invitations, onClose }: { invitations: NewInvitation[]; onClose(): void }) {
  const isMailed = invitations.every(({ mail }) => mail === "sent");
  return (
    <ResultDialog
      title={isMailed ? "The mail is on its way" : "Send each person their link"}
      description={`A link works once, within ${LIMITS.invitationDays} days, and cannot be shown again.`}
      hasSecret={!isMailed}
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

export function describeInvitation({ email, role, inviterName, createdAt }: Invitation) {
  return {
    Email: email,
    Role: ROLE_NAMES[role],
    "Invited by": inviterName,
    "Link made": new Date(createdAt).toLocaleString("en", {
      dateStyle: "medium",
      timeStyle: "medium",
    }),
  };
}

interface InviteDialogProps {
  /** The invitation to make again. */
  earlier?: Invitation;
  /** The addresses that have a link. */
  invited?: string[];
  onClose(): void;
}

export function InviteDialog({ earlier, invited = [], onClose }: InviteDialogProps) {
  const { team, user } = useWorkspace();
  const [typed, setTyped] = useState(earlier?.email ?? "");
  const action = useEdit(routeAction<{ invitations: NewInvitation[] }>("/invitations"), {
    current: earlier,
    describe: describeInvitation,
    fields: ["invitations"],
  });
  if (action.result) return <Links invitations={action.result.invitations} onClose={onClose} />;
  const emails = splitAddresses(typed);
  const repeated = invited.filter((email) => emails.some((one) => one.toLowerCase() === email));
  return (
    <FormDialog
      title={`Invite to ${team.name}`}
      description={earlier && "The new link replaces the earlier one."}
      submitLabel="Create invitation"
      hasSecret
      action={action}
      notice={
        repeated.length > 0 &&
        !action.pending && (
          <Callout tone="warn">This replaces the earlier link of {repeated.join(", ")}.</Callout>
        )
      }
      onSubmit={({ role }) =>
        action.runIfUnchanged(
          { team: team.id, invitations: emails.map((email) => ({ email, role })) },
          { role: role as Role, inviterName: user.name, createdAt: Date.now() },
        )
      }
      onClose={onClose}
    >
      <TextField
        label="Email"
        name="emails"
        inputMode="email"
        autoComplete="off"
        placeholder="name@example.com"
        value={typed}
        readOnly={Boolean(earlier)}
        onChange={({ target }) => setTyped(target.value)}
        hint={
          earlier ? undefined : "Separate several addresses with commas. Name <address> works too."
        }
        error={action.errors.invitations}
      />
      <RoleField initial={earlier?.role ?? "MEMBER"} />
    </FormDialog>
  );
}

export function InviteButton({ invited }: { invited: string[] }) {
  return (
    <DialogButton
      opensAs="invitation"
      variant="primary"
      refusal={useRefusal("members:manage")}
      dialog={(close) => <InviteDialog invited={invited} onClose={close} />}
    >
      <UserPlus /> Invite
    </DialogButton>
  );
}
