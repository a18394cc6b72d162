import type { TeamPageRoute } from "@/app/route-props";
import { TeamChoice } from "@/components/marketplace/team-choice";
import { Claim } from "@/components/marketplace/transfers/claim-card";
import { Page } from "@/components/ui/page";

export const metadata = { title: "Accept a transfer" };

export default async function ClaimPage({ params }: TeamPageRoute<{ code: string }>) {
  return (
    <Page title="Accept a transfer" actions={<TeamChoice />}>
      <Claim code={(await params).code} />
    </Page>
  );
}
