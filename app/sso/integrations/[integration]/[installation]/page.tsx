import { HandOff, type HandOffProps } from "@/components/marketplace/hand-off";
import { openProvider } from "@/lib/control/marketplace/sso/open-provider";

export const metadata = { title: "Open in provider" };

export default async function OpenProviderPage({
  params,
  searchParams,
}: HandOffProps<{ installation: string }>) {
  const { installation } = await params;
  return <HandOff to={openProvider} input={{ ...(await searchParams), installation }} />;
}
