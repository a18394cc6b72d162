"use client";

import { useState } from "react";
import { toast } from "sonner";
import { useAction } from "@/components/hooks/use-action";
import { MetadataFields } from "@/components/marketplace/metadata/metadata-fields";
import { useMetadata } from "@/components/marketplace/metadata/use-metadata";
import { ProviderDialog } from "@/components/marketplace/provider-feedback";
import { useTeamRoute } from "@/components/marketplace/use-team-route";
import { Checkbox } from "@/components/ui/checkbox";
import { DialogButton } from "@/components/ui/dialog-button";
import { useRefusal, useWorkspace } from "@/components/workspace/workspace";
import type { Listing } from "@/lib/control/marketplace/model/integration";
import { policiesOf } from "./policies";

function InstallDialog({ listing, onClose }: { listing: Listing; onClose(): void }) {
  const { team } = useWorkspace();
  const { name } = listing;
  const policies = policiesOf(listing);
  const [accepted, setAccepted] = useState<Record<string, string | undefined>>({});
  const settings = useMetadata(listing.metadataSchema, "create");
  const action = useAction(useTeamRoute("/installations"), {
    fields: settings.errorKeys,
    onSuccess() {
      toast.success(`Installed ${name}`);
      onClose();
    },
  });
  const submit = () =>
    action.run({
      integration: listing.id,
      acceptedPolicies: { toc: new Date().toISOString(), ...accepted },
      metadata: settings.metadata,
    });
  return (
    <ProviderDialog
      title={`Install ${name}`}
      description={`For everyone in ${team.name}. ${name} will be able to:`}
      submitLabel="Accept and install"
      refusal={policies.every(({ key }) => accepted[key]) ? undefined : "Accept each policy first."}
      provider={name}
      action={action}
      onSubmit={submit}
      onClose={onClose}
    >
      <ul className="-mt-1 flex list-disc flex-col gap-1 pl-5 marker:text-muted">
        <li>See the team's name, its contact and the members who use it</li>
        <li>Manage its own resources, and set their variables in connected projects</li>
        <li>Invoice the team for the plans that it is on</li>
      </ul>
      <MetadataFields settings={settings} errors={action.errors} />
      {policies.length > 0 && (
        <div className="flex flex-col gap-1.5 rounded-md border bg-canvas px-3 py-2.5">
          {policies.map(({ key, label, url }) => (
            <div key={key} className="flex items-center justify-between gap-3">
              <Checkbox
                label={`I accept the ${label}`}
                checked={Boolean(accepted[key])}
                onChange={({ target }) =>
                  setAccepted({
                    ...accepted,
                    [key]: target.checked ? new Date().toISOString() : undefined,
                  })
                }
              />
              <a
                href={url}
                target="_blank"
                rel="noreferrer"
                aria-label={`Read the ${label}`}
                className="text-[13px] text-accent underline-offset-4 hover:underline"
              >
                Read
              </a>
            </div>
          ))}
        </div>
      )}
    </ProviderDialog>
  );
}

export function InstallButton({ listing }: { listing: Listing }) {
  return (
    <DialogButton
      variant="primary"
      refusal={useRefusal("integration:install")}
      dialog={(close) => <InstallDialog listing={listing} onClose={close} />}
    >
      Install
    </DialogButton>
  );
}
