import { describeValue } from "@/components/marketplace/metadata/labels";
import { planNamed } from "@/components/marketplace/plans/plan-summary";
import {
  planMember,
  settingMembers,
  settingsIn,
} from "@/lib/control/marketplace/contract/compared";
import {
  holds,
  labelOf,
  orderedProperties,
} from "@/lib/control/marketplace/contract/metadata-schema";
import type { Plan } from "@/lib/control/marketplace/contract/objects";
import type { Resource } from "@/lib/control/marketplace/model/resource";

export interface ResourceMembers extends Pick<Resource, "name" | "connections"> {
  billingPlanId: string | null;
  billingPlan?: Plan | null;
  [setting: `metadata.${string}`]: unknown;
}

/** What an edit or a delete says that it saw of a resource. `next` is the plan that is asked for. */
export function resourceSubject(resource: Resource, next?: Plan) {
  const { name, connections, metadata, product } = resource;
  const current: ResourceMembers = {
    name,
    connections,
    ...planMember(resource),
    ...settingMembers(metadata),
  };
  function describe(members: ResourceMembers) {
    const own = {
      Name: members.name,
      Plan: planNamed(members.billingPlanId, [members.billingPlan, resource.billingPlan, next]),
      Projects: members.connections.map(({ projectName }) => projectName).join(", "),
    };
    const values = settingsIn(members);
    const settings = orderedProperties(product.metadataSchema)
      .filter(([, property]) => !holds(property["ui:hidden"], "update"))
      .map(([key, property]) => {
        const label = labelOf(key, property);
        return [label in own ? `${label} (setting)` : label, describeValue(property, values[key])];
      });
    return { ...own, ...Object.fromEntries(settings) };
  }
  return { current, describe };
}
