import { HandOff, type HandOffProps } from "@/components/marketplace/hand-off";
import { openProvider } from "@/lib/control/marketplace/sso/open-provider";

export const metadata = { title: "Open in provider" };

/** The link that `vercel integration open` prints. */
export default async function CliLinkPage({ searchParams }: HandOffProps) {
  const { teamId: team, integrationConfigurationId: installation, ...context } = await searchParams;
  return <HandOff to={openProvider} input={{ ...context, team, installation }} />;
}
