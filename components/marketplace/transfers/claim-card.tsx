"use client";

import { useQuery } from "@tanstack/react-query";
import { Link2Off, RotateCw } from "lucide-react";
import { useRouter } from "next/navigation";
import { toast } from "sonner";
import { fetchApi } from "@/components/hooks/fetch-api";
import { useAction } from "@/components/hooks/use-action";
import { InstallButton } from "@/components/marketplace/installations/install-button";
import { PlanName } from "@/components/marketplace/plans/plan-summary";
import { ProviderFeedback, SlowNotice } from "@/components/marketplace/provider-feedback";
import { useTeamRoute } from "@/components/marketplace/use-team-route";
import { Avatar } from "@/components/ui/avatar";
import { Button } from "@/components/ui/button";
import { buttonStyles } from "@/components/ui/button-styles";
import { Card, CardBody, CardFooter } from "@/components/ui/card";
import { plural } from "@/components/ui/format";
import { Link } from "@/components/ui/link";
import { EmptyState, Skeleton } from "@/components/ui/states";
import { useWorkspace } from "@/components/workspace/workspace";
import { formatMoment } from "@/lib/control/marketplace/billing/format";
import { LINKS } from "@/lib/control/marketplace/contract/links";
import type { Resource } from "@/lib/control/marketplace/model/resource";
import type { OfferDetail } from "@/lib/control/marketplace/transfers/accept-offer";

function ClaimCard({ code, offer }: { code: string; offer: OfferDetail }) {
  const router = useRouter();
  const { team } = useWorkspace();
  const { integration, installationId, resources } = offer;
  const count = plural(resources.length, "resource");
  const action = useAction(useTeamRoute<{ resources: Resource[] }>(`/offers/${code}`), {
    refresh: false,
    onSuccess({ resources: [first, second] }) {
      toast.success(`${team.name} now has ${count} more`);
      router.replace(
        first && !second ? LINKS.resource(team.slug, first.id) : LINKS.installations(team.slug),
      );
    },
  });
  return (
    <Card
      title={`${offer.fromTeam} offers ${count}`}
      description={`If you accept, ${team.name} pays from then on. The offer ends on ${formatMoment(offer.expiresAt)}.`}
    >
      <ul aria-label="Resources">
        {resources.map(({ id, name, productName, billingPlan }) => (
          <li key={id} className="flex flex-wrap items-center gap-3 border-t px-5 py-3">
            <Avatar name={integration.name} className="size-9 text-[15px]" />
            <div className="min-w-0 flex-1 basis-40">
              <p className="truncate font-medium">{name}</p>
              <p className="truncate text-muted text-xs">
                {integration.name} · {productName}
              </p>
            </div>
            {billingPlan && <PlanName plan={billingPlan} />}
          </li>
        ))}
      </ul>
      <CardBody className="empty:hidden">
        <ProviderFeedback provider={integration.name} action={action} />
      </CardBody>
      {installationId ? (
        <CardFooter hint="The other team has seen the secrets, so rotate them afterwards.">
          <Button
            variant="primary"
            pending={action.pending || Boolean(action.result)}
            onClick={() => action.run({})}
          >
            Accept {count}
          </Button>
        </CardFooter>
      ) : (
        <CardFooter hint={`${team.name} must install ${integration.name} first.`}>
          <InstallButton listing={integration} />
        </CardFooter>
      )}
    </Card>
  );
}

/** The browser reads the offer, because the provider is asked about it and may be slow. */
export function Claim({ code }: { code: string }) {
  const { team } = useWorkspace();
  const { data, error, isFetching, refetch } = useQuery({
    queryKey: ["offer", team.id, code],
    queryFn: () => fetchApi<OfferDetail>(`/offers/${code}`, { teamId: team.id }),
    retry: false,
  });
  // Accepting ends the offer, so one that has been read stays on show, and the button reports its end.
  if (data) return <ClaimCard code={code} offer={data} />;
  if (!error) {
    return (
      <>
        <div role="status" aria-label="Loading">
          <Skeleton className="h-48 rounded-lg" />
        </div>
        <SlowNotice provider="The provider" />
      </>
    );
  }
  return (
    <Card>
      <EmptyState
        icon={Link2Off}
        title="This team cannot accept it now"
        description={error.message}
      >
        <div className="flex flex-wrap justify-center gap-2">
          <Button pending={isFetching} onClick={() => refetch()}>
            <RotateCw /> Try again
          </Button>
          <Link
            href={LINKS.installations(team.slug)}
            className={buttonStyles({ variant: "ghost" })}
          >
            See the team's resources
          </Link>
        </div>
      </EmptyState>
    </Card>
  );
}
