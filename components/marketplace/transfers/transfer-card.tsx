"use client";

import { toast } from "sonner";
import { withdrawOffersAction } from "@/app/actions/resources";
import { useAction } from "@/components/hooks/use-action";
import { ProviderDialog } from "@/components/marketplace/provider-feedback";
import { useTeamRoute } from "@/components/marketplace/use-team-route";
import { Card } from "@/components/ui/card";
import { CodeBlock } from "@/components/ui/code";
import { ConfirmButton } from "@/components/ui/confirm-button";
import { DialogButton } from "@/components/ui/dialog-button";
import { SelectField } from "@/components/ui/field";
import { ResultDialog } from "@/components/ui/form-dialog";
import { useRefusal } from "@/components/workspace/workspace";
import { formatMoment } from "@/lib/control/marketplace/billing/format";
import type { Resource } from "@/lib/control/marketplace/model/resource";
import type { Offer, OpenOffers } from "@/lib/control/marketplace/transfers/offer-resources";

const LIFETIMES = { 1: "An hour", 24: "A day", 168: "A week" };

function TransferDialog({ resource, onClose }: { resource: Resource; onClose(): void }) {
  const action = useAction(useTeamRoute<Offer>(`/installations/${resource.installationId}/offers`));
  const offer = action.result;
  if (offer) {
    return (
      <ResultDialog
        title="Send this link to the other team"
        description={`It is shown only now, and works until ${formatMoment(offer.expiresAt)}. Any team that has it can take ${resource.name}.`}
        hasSecret
        onClose={onClose}
      >
        <CodeBlock text={offer.url} label="the link" />
      </ResultDialog>
    );
  }
  return (
    <ProviderDialog
      title={`Transfer ${resource.name}`}
      description="Nothing changes until another team accepts. It then has the resource, its data and its credit, and your projects lose its variables."
      submitLabel="Create link"
      hasSecret
      provider={resource.integration.name}
      action={action}
      onSubmit={({ hours }) => action.run({ resources: [resource.id], hours: Number(hours) })}
      onClose={onClose}
    >
      <SelectField label="The link works for" name="hours" defaultValue={24}>
        {Object.entries(LIFETIMES).map(([hours, label]) => (
          <option key={hours} value={hours}>
            {label}
          </option>
        ))}
      </SelectField>
    </ProviderDialog>
  );
}

function describeOffers({ offers }: OpenOffers) {
  const lines = offers.map(({ resources, expiresAt }) => {
    const names = resources.map(({ name }) => name).join(", ") || "Deleted resources";
    return `${names}, until ${formatMoment(expiresAt)}`;
  });
  return { Links: lines.join("\n") };
}

export function TransferCard({ resource, offers }: OpenOffers & { resource: Resource }) {
  const offered = offers.some(({ resources }) => resources.some(({ id }) => id === resource.id));
  const refusal = useRefusal("integration:install");
  const actions = (
    <div className="flex gap-2">
      {offered && (
        <ConfirmButton
          variant="ghost"
          refusal={refusal}
          question={{
            title: "Withdraw the transfer links?",
            description: `Every link for the team's ${resource.integration.name} resources stops working.`,
            submitLabel: "Withdraw links",
            action: withdrawOffersAction,
            input: { installation: resource.installationId },
            current: { offers },
            describe: describeOffers,
            onDone: () => toast.success("Withdrew the links"),
          }}
        >
          Withdraw…
        </ConfirmButton>
      )}
      <DialogButton
        refusal={refusal}
        dialog={(close) => <TransferDialog resource={resource} onClose={close} />}
      >
        Transfer…
      </DialogButton>
    </div>
  );
  return (
    <Card
      title="Transfer to another team"
      description={
        offered
          ? "A link is out, and no team has accepted it yet."
          : "Make a link that another team on this server can accept."
      }
      action={actions}
    />
  );
}
