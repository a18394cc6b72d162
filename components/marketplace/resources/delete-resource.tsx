"use client";

import { useRouter } from "next/navigation";
import { useState } from "react";
import { toast } from "sonner";
import { useEdit } from "@/components/hooks/use-edit";
import { RemovalDialog } from "@/components/marketplace/removal-dialog";
import { useTeamRoute } from "@/components/marketplace/use-team-route";
import { Callout } from "@/components/ui/callout";
import { Card } from "@/components/ui/card";
import { DialogButton } from "@/components/ui/dialog-button";
import { TextField } from "@/components/ui/field";
import { useRefusal, useWorkspace } from "@/components/workspace/workspace";
import { LINKS } from "@/lib/control/marketplace/contract/links";
import type { Resource } from "@/lib/control/marketplace/model/resource";
import { resourceSubject } from "./resource-subject";

function effectOf({ ownership, integration }: Resource): string {
  return ownership === "linked"
    ? `It is only linked, so it stays in your account at ${integration.name}.`
    : `${integration.name} deletes it with its data, and any prepaid credit of its own is lost.`;
}

function DeleteDialog({ resource, onClose }: { resource: Resource; onClose(): void }) {
  const { id, name, connections } = resource;
  const router = useRouter();
  const { team } = useWorkspace();
  const [typed, setTyped] = useState("");
  const action = useEdit(useTeamRoute(`/resources/${id}`, "DELETE"), {
    ...resourceSubject(resource),
    refresh: false,
    onSuccess() {
      toast.success(`Deleted ${name}`);
      router.replace(LINKS.installation(team.slug, resource.installationId));
    },
  });
  return (
    <RemovalDialog
      title={`Delete ${name}?`}
      description={`${effectOf(resource)} This cannot be undone.`}
      submitLabel="Delete resource"
      refusal={typed.trim() === name.trim() ? undefined : "Type the resource's name first."}
      provider={resource.integration.name}
      action={{ ...action, pending: action.pending || Boolean(action.result) }}
      onRemove={action.runIfUnchanged}
      onClose={onClose}
    >
      {connections.length > 0 && (
        <Callout tone="warn">
          Its variables are taken from{" "}
          {connections.map(({ projectName }) => projectName).join(", ")}.
        </Callout>
      )}
      <TextField
        label={`Type ${name} to confirm`}
        code
        value={typed}
        onChange={(event) => setTyped(event.target.value)}
      />
    </RemovalDialog>
  );
}

export function DeleteResourceCard({ resource }: { resource: Resource }) {
  return (
    <Card
      title="Delete resource"
      description={effectOf(resource)}
      action={
        <DialogButton
          className="text-bad"
          refusal={useRefusal("integration:install")}
          dialog={(close) => <DeleteDialog resource={resource} onClose={close} />}
        >
          Delete…
        </DialogButton>
      }
    />
  );
}
