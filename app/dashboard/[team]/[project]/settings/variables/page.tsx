import { Braces, Lock } from "lucide-react";
import type { ProjectRoute } from "@/app/route-props";
import { AddVariableButton, VariablesTable } from "@/components/cdn/variables/variables-table";
import { Card } from "@/components/ui/card";
import { Page } from "@/components/ui/page";
import { EmptyState } from "@/components/ui/states";
import { refusal } from "@/lib/control/accounts/teams/permissions";
import { getTeam } from "@/lib/control/accounts/teams/read-teams";
import { getProject } from "@/lib/control/cdn/projects/read-projects";
import { listWithoutValues } from "@/lib/control/cdn/variables/read-variables";
import { load } from "@/lib/control/http/load-page";
import { LINKS } from "@/lib/control/marketplace/contract/links";
import { listResources } from "@/lib/control/marketplace/resources/read-resources";

export const metadata = { title: "Environment Variables" };

export default async function VariablesPage({ params }: ProjectRoute) {
  const scope = await params;
  const [project, team] = await Promise.all([load(getProject, scope), load(getTeam, scope)]);
  const refused = refusal(team.role, "env:read");
  const variables = refused ? [] : await load(listWithoutValues, scope);
  const sources = (await load(listResources, scope)).flatMap(({ id, name, connections }) =>
    connections.map((connection) => ({
      connectionId: connection.id,
      name,
      href: LINKS.resource(team.slug, id),
    })),
  );
  const add = <AddVariableButton projectId={project.id} />;
  const empty = refused ? (
    <EmptyState icon={Lock} title="The variables are hidden from you" description={refused} />
  ) : (
    <EmptyState
      icon={Braces}
      title="No variables yet"
      description="Keep a key or a host name here, and write $NAME in a route's destination or headers."
    >
      {add}
    </EmptyState>
  );
  return (
    <Page
      title="Environment Variables"
      description="Values for your app, routing rules and vercel.json. They are stored encrypted."
      actions={variables.length > 0 && add}
    >
      <Card>
        {variables.length > 0 ? (
          <VariablesTable projectId={project.id} variables={variables} sources={sources} />
        ) : (
          empty
        )}
      </Card>
    </Page>
  );
}
