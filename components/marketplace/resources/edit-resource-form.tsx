"use client";

import { useState } from "react";
import { toast } from "sonner";
import { type Edit, useEdit } from "@/components/hooks/use-edit";
import { useFollowing } from "@/components/hooks/use-following";
import { errorKeysOf, useMetadata } from "@/components/marketplace/metadata/use-metadata";
import { PlanPicker } from "@/components/marketplace/plans/plan-picker";
import { PlanSummary, termsOf } from "@/components/marketplace/plans/plan-summary";
import { PLAN_PATHS, usePlans } from "@/components/marketplace/plans/use-plans";
import { useTeamRoute } from "@/components/marketplace/use-team-route";
import { Link } from "@/components/ui/link";
import { useWorkspace } from "@/components/workspace/workspace";
import { SETTING, settingMembers, settingsIn } from "@/lib/control/marketplace/contract/compared";
import { LINKS } from "@/lib/control/marketplace/contract/links";
import type { Plan } from "@/lib/control/marketplace/contract/objects";
import type { Resource } from "@/lib/control/marketplace/model/resource";
import { ResourceForm } from "./resource-form";
import { type ResourceMembers, resourceSubject } from "./resource-subject";

interface FieldsProps {
  resource: Resource;
  action: Edit<ResourceMembers, Resource>;
  form: ReturnType<typeof useFollowing>;
  onAsk(plan?: Plan): void;
}

function Fields({ resource, action, form, onAsk }: FieldsProps) {
  const { team } = useWorkspace();
  // A colleague's change does not move a form that holds input.
  const [start] = useState({ billingPlan: resource.billingPlan, ...action.seen });
  const { id, integration } = resource;
  const current = start.billingPlan;
  const settings = useMetadata(resource.product.metadataSchema, "update", settingsIn(start));
  const offer = usePlans(PLAN_PATHS.resource(id), settings.metadata, { currentId: current?.id });
  const plans = offer.plans?.filter(({ scope }) => scope === "resource");
  const [chosenId, choose] = useState<string>();
  const changes = chosenId !== undefined && chosenId !== current?.id;
  const next = plans?.find((plan) => changes && plan.id === chosenId && !plan.disabled);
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
        onChange={(planId) => {
          form.touch();
          choose(planId);
        }}
      />
    );
  return (
    <ResourceForm
      provider={integration.name}
      name={start.name ?? ""}
      settings={{
        ...settings,
        set(key, value) {
          form.touch();
          settings.set(key, value);
        },
      }}
      plans={picker}
      terms={next ? termsOf(next) : missing}
      submitLabel={next ? "Save and change plan" : "Save"}
      blocker={offer.updating ? "Wait for the plans for these settings." : missing}
      action={action}
      onRename={form.touch}
      onKeepTheirs={form.restart}
      onSubmit={({ name }) => {
        onAsk(next);
        action.save({}, { name, billingPlanId: next?.id, ...settingMembers(settings.metadata) });
      }}
    />
  );
}

/** The route takes the settings that have changed as one object. */
function withMetadata(input: unknown): object {
  const members = Object.entries(input ?? {});
  const metadata = settingsIn(input ?? {});
  return {
    ...Object.fromEntries(members.filter(([name]) => !name.startsWith(SETTING))),
    ...(Object.keys(metadata).length > 0 && { metadata }),
  };
}

export function EditResourceForm({ resource }: { resource: Resource }) {
  const [asked, setAsked] = useState<Plan>();
  const update = useTeamRoute<Resource>(`/resources/${resource.id}`, "PATCH");
  const action = useEdit((input) => update(withMetadata(input)), {
    ...resourceSubject(resource, asked),
    fields: ["name", "billingPlanId", ...errorKeysOf(resource.product.metadataSchema, "update")],
    onSuccess: ({ name }) => toast.success(`Saved ${name}`),
  });
  const form = useFollowing(action);
  return <Fields key={action.round} {...{ resource, action, form }} onAsk={setAsked} />;
}
