import { Link2Off } from "lucide-react";
import type { TeamPageRoute } from "@/app/route-props";
import { TeamChoice } from "@/components/marketplace/team-choice";
import { ClaimCard } from "@/components/marketplace/transfers/claim-card";
import { Card } from "@/components/ui/card";
import { Page } from "@/components/ui/page";
import { EmptyState } from "@/components/ui/states";
import { load } from "@/lib/control/http/load-page";
import { readOffer } from "@/lib/control/marketplace/transfers/accept-offer";
import { isSelvedgeError } from "@/lib/protocol/errors";

export const metadata = { title: "Accept a transfer" };

function reason(error: unknown): string {
  if (isSelvedgeError(error)) return error.message;
  throw error;
}

export default async function ClaimPage({ params }: TeamPageRoute<{ code: string }>) {
  const scope = await params;
  const offer = await load((ctx, raw) => readOffer(ctx, raw).catch(reason), scope);
  return (
    <Page title="Accept a transfer" actions={<TeamChoice />}>
      {typeof offer === "string" ? (
        <Card>
          <EmptyState icon={Link2Off} title="This team cannot accept it now" description={offer} />
        </Card>
      ) : (
        <ClaimCard code={scope.code} offer={offer} />
      )}
    </Page>
  );
}
