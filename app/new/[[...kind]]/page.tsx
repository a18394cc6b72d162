import { HandOff, type HandOffProps } from "@/components/marketplace/hand-off";
import { followDeployLink } from "@/lib/control/marketplace/resources/deploy-link";

export const metadata = { title: "Add a resource" };

/** `/new`, and `/new/clone` as Vercel's Deploy Button has it. */
export default async function DeployLinkPage({ searchParams }: HandOffProps) {
  return <HandOff to={followDeployLink} input={await searchParams} />;
}
