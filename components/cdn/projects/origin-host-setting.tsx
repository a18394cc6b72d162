"use client";

import { useState } from "react";
import { updateProjectAction } from "@/app/actions/projects";
import { useAction } from "@/components/hooks/use-action";
import { announceLive } from "@/components/ui/announce-live";
import { Button } from "@/components/ui/button";
import { Card, CardBody, CardFooter } from "@/components/ui/card";
import { type Choice, Choices } from "@/components/ui/choices";
import { Form } from "@/components/ui/form";
import { useRefusal } from "@/components/workspace/workspace";
import type { Project } from "@/lib/control/cdn/projects/read-projects";
import type { OriginHost } from "@/lib/protocol/log/sites";

const HOSTS: Choice<OriginHost>[] = [
  {
    value: "origin",
    label: "The origin's",
    description: "For a hosting platform or a virtual host, which answers only to its own name.",
  },
  {
    value: "visitor",
    label: "The visitor's",
    description: "For an app that checks forms or builds links by Host, as Django and Rails do.",
  },
];

export function OriginHostSetting({
  project,
  suggested,
}: {
  project: Project;
  /** What a new project with this origin would start with. */
  suggested: OriginHost;
}) {
  const refusal = useRefusal("project:write");
  const [originHost, setOriginHost] = useState(project.originHost);
  const action = useAction(updateProjectAction, {
    toastErrors: true,
    onSuccess: (updated) => announceLive("Host header saved", updated),
  });
  const hint =
    suggested === "visitor" && project.originHost === "origin"
      ? "A new project with this origin would send the visitor's. The app must accept your domains."
      : "Either way, a redirect that names the origin is rewritten to the visitor's host.";
  return (
    <Card title="Host header" description="Whose name the origin gets in each request.">
      <Form onSubmit={() => action.run({ project: project.id, originHost })}>
        <CardBody>
          <Choices
            label="Host sent to the origin"
            value={originHost}
            onChange={setOriginHost}
            choices={HOSTS.map((choice) => ({ ...choice, disabled: Boolean(refusal) }))}
          />
        </CardBody>
        <CardFooter hint={hint}>
          <Button
            type="submit"
            variant="primary"
            size="sm"
            pending={action.pending}
            refusal={refusal}
          >
            Save
          </Button>
        </CardFooter>
      </Form>
    </Card>
  );
}
