"use client";

import { withdrawCredentialsAction } from "@/app/actions/apps";
import { ConfirmChange } from "@/components/cdn/confirm-change";
import { ProjectCommand } from "@/components/cdn/project-command";
import { Card, CardBody, CardFooter } from "@/components/ui/card";
import { useRefusal } from "@/components/workspace/workspace";

export function AppCredentials({ project }: { project: { id: string; name: string } }) {
  return (
    <Card
      title="App credentials"
      description="A credential opens one environment of this project: its Runtime Cache and its purges."
    >
      <CardBody>
        <ProjectCommand project={project} words="env pull" />
      </CardBody>
      <CardFooter hint="Credentials keep working after the member who pulled them has left.">
        <ConfirmChange
          size="sm"
          refusal={useRefusal("project:write")}
          change={{
            title: "Withdraw all app credentials?",
            description:
              "Running apps lose the Runtime Cache and their purges are refused, until they are started again with a new credential.",
            submitLabel: "Withdraw",
            destructive: true,
            done: "The credentials are withdrawn",
            action: withdrawCredentialsAction,
            input: { project: project.id },
          }}
        >
          Withdraw all
        </ConfirmChange>
      </CardFooter>
    </Card>
  );
}
