import { describeValue } from "@/components/marketplace/metadata/labels";
import { PlanName } from "@/components/marketplace/plans/plan-summary";
import { Badge } from "@/components/ui/badge";
import { Card } from "@/components/ui/card";
import { CopyText } from "@/components/ui/code";
import { Fact, Facts } from "@/components/ui/facts";
import { Link } from "@/components/ui/link";
import { RelativeTime } from "@/components/ui/relative-time";
import { LINKS } from "@/lib/control/marketplace/contract/links";
import {
  holds,
  labelOf,
  orderedProperties,
} from "@/lib/control/marketplace/contract/metadata-schema";
import type { Resource } from "@/lib/control/marketplace/model/resource";

export function ResourceFacts({ team, resource }: { team: string; resource: Resource }) {
  const { id, billingPlan, metadata, product } = resource;
  const settings = orderedProperties(product.metadataSchema).filter(
    ([key, property]) => metadata[key] !== undefined && !holds(property["ui:hidden"], "update"),
  );
  return (
    <Card className="p-5">
      <Facts className="lg:grid-cols-4">
        <Fact label="Plan">
          {resource.ownership === "linked" && <Badge>Billed by the provider</Badge>}
          {billingPlan ? <PlanName plan={billingPlan} /> : "None"}
          <Link
            href={`${LINKS.resource(team, id)}?tab=settings`}
            aria-label="Change plan"
            className="rounded-sm text-[13px] text-accent underline-offset-4 hover:underline"
          >
            Change
          </Link>
        </Fact>
        <Fact label="Created">
          <RelativeTime at={resource.createdAt} />
        </Fact>
        <Fact label="Id">
          <CopyText text={id} label="the resource's id" />
        </Fact>
        <Fact label="Provider's id">
          <CopyText text={resource.partnerId} label="the provider's id" />
        </Fact>
        {settings.map(([key, property]) => (
          <Fact key={key} label={labelOf(key, property)}>
            <span className="wrap-anywhere">{describeValue(property, metadata[key])}</span>
          </Fact>
        ))}
      </Facts>
    </Card>
  );
}
