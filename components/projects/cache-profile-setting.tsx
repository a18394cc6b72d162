"use client";

import { useState } from "react";
import { updateProjectAction } from "@/app/actions/projects";
import { useAction } from "@/components/hooks/use-action";
import { useRefusal } from "@/components/shell/workspace";
import { Button } from "@/components/ui/button";
import { Card, CardBody, CardFooter } from "@/components/ui/card";
import { type Choice, Choices } from "@/components/ui/choices";
import { Form } from "@/components/ui/form";
import type { Project } from "@/lib/control/cdn/projects/read-projects";
import type { CacheProfile } from "@/lib/protocol/cache/profiles";
import { announceLive } from "./announce-live";

const PROFILES: Choice<CacheProfile>[] = [
  {
    value: "vercel",
    label: "Vercel",
    description: "Stores what has s-maxage or max-age, and keeps CDN directives from browsers.",
  },
  {
    value: "standard",
    label: "Standard",
    description: "An RFC 9111 shared cache: Expires, heuristics, ranges, and headers left alone.",
  },
];

export function CacheProfileSetting({ project }: { project: Project }) {
  const refusal = useRefusal("project:write");
  const [cacheProfile, setCacheProfile] = useState(project.cacheProfile);
  const action = useAction(updateProjectAction, {
    toastErrors: true,
    onSuccess: (updated) => announceLive("Cache profile saved", updated),
  });
  return (
    <Card
      title="Cache profile"
      description="The rules for what is stored. Tags and purges work in both."
    >
      <Form onSubmit={() => action.run({ project: project.id, cacheProfile })}>
        <CardBody>
          <Choices
            label="Profile"
            value={cacheProfile}
            onChange={setCacheProfile}
            choices={PROFILES.map((choice) => ({ ...choice, disabled: Boolean(refusal) }))}
          />
        </CardBody>
        <CardFooter hint="Copies stored under one profile are not served under the other.">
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
