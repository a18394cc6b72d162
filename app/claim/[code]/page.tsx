import { HandOff, type HandOffProps } from "@/components/marketplace/hand-off";
import { followClaimLink } from "@/lib/control/marketplace/transfers/accept-offer";

export const metadata = { title: "Claim resources" };

export default async function ClaimLinkPage({ params }: HandOffProps) {
  return <HandOff to={followClaimLink} input={await params} />;
}
