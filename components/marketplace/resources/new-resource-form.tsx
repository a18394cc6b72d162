"use client";

import { useRouter } from "next/navigation";
import { useState } from "react";
import { toast } from "sonner";
import { useAction } from "@/components/hooks/use-action";
import { useMetadata } from "@/components/marketplace/metadata/use-metadata";
import { PlanPicker } from "@/components/marketplace/plans/plan-picker";
import { termsOf } from "@/components/marketplace/plans/plan-summary";
import { PLAN_PATHS, usePlans } from "@/components/marketplace/plans/use-plans";
import { useTeamRoute } from "@/components/marketplace/use-team-route";
import { Callout } from "@/components/ui/callout";
import { useWorkspace } from "@/components/workspace/workspace";
import { LINKS } from "@/lib/control/marketplace/contract/links";
import type { Metadata } from "@/lib/control/marketplace/contract/metadata-schema";
import { isFree, type Plan } from "@/lib/control/marketplace/contract/objects";
import type { Installation } from "@/lib/control/marketplace/model/installation";
import type { Product } from "@/lib/control/marketplace/model/integration";
import type { Resource } from "@/lib/control/marketplace/model/resource";
import { ResourceForm } from "./resource-form";

interface NewResourceFormProps {
  installation: Installation;
  product: Product;
  externalId?: string;
  /** What the link to the page filled in. */
  suggested: { name: string; planId?: string; metadata: Metadata };
}

/** An installation's own plan stands in for every other of its scope, which is changed on its page. */
function withSharedPlan(offered: Plan[], shared: Plan | null): Plan[] {
  return shared ? [shared, ...offered.filter(({ scope }) => scope === "resource")] : offered;
}

export function NewResourceForm({
  installation,
  product,
  externalId,
  suggested,
}: NewResourceFormProps) {
  const router = useRouter();
  const { team } = useWorkspace();
  const { integration, billingPlan: shared } = installation;
  const settings = useMetadata(product.metadataSchema, "create", suggested.metadata);
  const offer = usePlans(PLAN_PATHS.product(integration.slug, product.slug), settings.metadata);
  const plans = offer.plans && withSharedPlan(offer.plans, shared);
  const [chosenId, choose] = useState(suggested.planId ?? shared?.id);
  // When the settings rule out the chosen plan, no other takes its place unasked.
  const plan = plans?.find(
    (one) => !one.disabled && (chosenId ? one.id === chosenId : isFree(one)),
  );
  const action = useAction(useTeamRoute<Resource>("/resources"), {
    fields: ["name", "billingPlanId", ...settings.errorKeys],
    refresh: false,
    onSuccess({ id, name }) {
      toast.success(`Created ${name}`);
      router.push(LINKS.resource(team.slug, id));
    },
  });
  const missing = plan ? undefined : "Choose a plan first.";
  return (
    <ResourceForm
      provider={integration.name}
      name={suggested.name}
      settings={settings}
      extras={
        externalId && (
          <Callout>
            The link that brought you here passes <code>{externalId}</code> to {integration.name}.
          </Callout>
        )
      }
      plans={
        <PlanPicker
          provider={integration.name}
          offer={{ ...offer, plans }}
          value={plan?.id}
          currentId={shared?.id}
          error={action.errors.billingPlanId}
          onChange={choose}
        />
      }
      terms={plan ? termsOf(plan) : missing}
      submitLabel="Create resource"
      blocker={offer.updating ? "Wait for the plans for these settings." : missing}
      action={{ ...action, pending: action.pending || Boolean(action.result) }}
      onSubmit={({ name }) =>
        action.run({
          installation: installation.id,
          product: product.slug,
          name,
          metadata: settings.metadata,
          billingPlanId: plan?.id,
          externalId,
        })
      }
    />
  );
}
