import type { TeamRoute } from "@/app/route-props";
import { InvitationsTable } from "@/components/accounts/teams/invitations-table";
import { InviteButton } from "@/components/accounts/teams/invite-dialog";
import { MembersTable } from "@/components/accounts/teams/members-table";
import { RolesTable } from "@/components/accounts/teams/roles-table";
import { Card } from "@/components/ui/card";
import { Page } from "@/components/ui/page";
import { listInvitations } from "@/lib/control/accounts/teams/invitations";
import { listMembers } from "@/lib/control/accounts/teams/read-teams";
import { load } from "@/lib/control/http/load-page";

export const metadata = { title: "Members" };

export default async function MembersPage({ params }: TeamRoute) {
  const scope = await params;
  const [{ items }, invitations] = await Promise.all([
    load(listMembers, scope),
    load(listInvitations, scope),
  ]);
  return (
    <Page
      title="Members"
      description="Who is in the team, and what each role may do."
      actions={<InviteButton invited={invitations.map(({ email }) => email)} />}
    >
      <Card>
        <MembersTable members={items} />
      </Card>
      {invitations.length > 0 && (
        <Card title="Invitations" description="Not accepted yet.">
          <InvitationsTable invitations={invitations} />
        </Card>
      )}
      <Card title="Roles" description="The dashboard, the API and the CLI all follow this table.">
        <RolesTable />
      </Card>
    </Page>
  );
}
