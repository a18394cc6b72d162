import { PlanName } from "@/components/marketplace/plans/plan-summary";
import { Card } from "@/components/ui/card";
import { CopyText } from "@/components/ui/code";
import { Fact, Facts } from "@/components/ui/facts";
import { Link } from "@/components/ui/link";
import { RelativeTime } from "@/components/ui/relative-time";
import { LINKS } from "@/lib/control/marketplace/contract/links";
import type { Installation } from "@/lib/control/marketplace/model/installation";
import { ChangePlanButton } from "./change-plan";
import { policiesOf } from "./policies";

const LINK = "rounded-sm text-accent underline-offset-4 hover:underline";

export function InstallationFacts({
  team,
  installation,
}: {
  team: string;
  installation: Installation;
}) {
  const { id, integration, billingPlan, acceptedPolicies } = installation;
  const policies = policiesOf(integration).filter(({ key }) => acceptedPolicies[key]);
  return (
    <Card className="p-5">
      <Facts className="lg:grid-cols-4">
        <Fact label="Plan">
          {billingPlan ? <PlanName plan={billingPlan} /> : "One for each resource"}
          {integration.installationBilling && installation.state === "active" && (
            <ChangePlanButton installation={installation} />
          )}
        </Fact>
        <Fact label="Installed">
          <RelativeTime at={installation.createdAt} />
        </Fact>
        <Fact label="Id">
          <CopyText text={id} label="the installation's id" />
        </Fact>
        <Fact label="Documents">
          <span className="flex flex-wrap gap-x-3 gap-y-1">
            <Link href={`${LINKS.invoices(team)}?integration=${integration.slug}`} className={LINK}>
              Invoices
            </Link>
            {policies.map(({ key, title, url }) => (
              <a key={key} href={url} target="_blank" rel="noreferrer" className={LINK}>
                {title}
              </a>
            ))}
          </span>
        </Fact>
      </Facts>
    </Card>
  );
}
