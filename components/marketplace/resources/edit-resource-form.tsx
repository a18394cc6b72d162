"use client";

import { useState } from "react";
import { toast } from "sonner";
import { updateResourceAction } from "@/app/actions/resources";
import { useMetadata } from "@/components/marketplace/metadata/use-metadata";
import { PlanPicker } from "@/components/marketplace/plans/plan-picker";
import { PlanSummary, termsOf } from "@/components/marketplace/plans/plan-summary";
import { PLAN_PATHS, usePlans } from "@/components/marketplace/plans/use-plans";
import { useTeamAction } from "@/components/marketplace/use-team-action";
import { Link } from "@/components/ui/link";
import { useWorkspace } from "@/components/workspace/workspace";
import { LINKS } from "@/lib/control/marketplace/contract/links";
import type { Resource } from "@/lib/control/marketplace/model/resource";
import { ResourceForm } from "./resource-form";

export function EditResourceForm({ resource }: { resource: Resource }) {
  const { team } = useWorkspace();
  const { id, integration, billingPlan: current } = resource;
  const settings = useMetadata(resource.product.metadataSchema, "update", resource.metadata);
  const offer = usePlans(PLAN_PATHS.resource(id), settings.metadata);
  const plans = offer.plans?.filter(({ scope }) => scope === "resource");
  const [chosenId, choose] = useState<string>();
  const changes = chosenId !== undefined && chosenId !== current?.id;
  const next = plans?.find((plan) => changes && plan.id === chosenId && !plan.disabled);
  const action = useTeamAction(updateResourceAction, {
    fields: ["name", "billingPlanId", ...settings.errorKeys],
    onSuccess: ({ name }) => toast.success(`Saved ${name}`),
  });
  const missing = changes && !next ? "Choose a plan first." : undefined;
  const listed = !current || plans?.some((plan) => plan.id === current.id);
  const picker =
    current?.scope === "installation" && !plans?.length ? (
      <>
        <PlanSummary plan={current} />
        <Link
          href={LINKS.installation(team.slug, resource.installationId)}
          className="text-[13px] text-accent underline"
        >
          Change it for all of {integration.name}
        </Link>
      </>
    ) : (
      <PlanPicker
        provider={integration.name}
        offer={{ ...offer, plans: plans && !listed ? [current, ...plans] : plans }}
        value={changes ? next?.id : current?.id}
        currentId={current?.id}
        error={action.errors.billingPlanId}
        onChange={choose}
      />
    );
  return (
    <ResourceForm
      provider={integration.name}
      name={resource.name}
      settings={settings}
      plans={picker}
      terms={next ? termsOf(next) : missing}
      submitLabel={next ? "Save and change plan" : "Save"}
      blocker={offer.updating ? "Wait for the plans for these settings." : missing}
      action={action}
      onSubmit={({ name }) =>
        action.run({ resource: id, name, metadata: settings.metadata, billingPlanId: next?.id })
      }
    />
  );
}
