import type { TeamRoute } from "@/app/route-props";
import { MembersTable } from "@/components/teams/members-table";
import { RolesTable } from "@/components/teams/roles-table";
import { Card } from "@/components/ui/card";
import { Page } from "@/components/ui/page";
import { load } from "@/lib/http/load-page";
import { listMembers } from "@/lib/teams/read-teams";

export const metadata = { title: "Members" };

export default async function MembersPage({ params }: TeamRoute) {
  const { items } = await load(listMembers, await params);
  return (
    <Page title="Members" description="Who is in the team, and what each role may do.">
      <Card>
        <MembersTable members={items} />
      </Card>
      <Card title="Roles" description="The dashboard, the API and the CLI all follow this table.">
        <RolesTable />
      </Card>
    </Page>
  );
}
