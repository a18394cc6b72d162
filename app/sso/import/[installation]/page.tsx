import { HandOff, type HandOffProps } from "@/components/marketplace/hand-off";
import { startImport } from "@/lib/control/marketplace/sso/open-provider";

export const metadata = { title: "Import a resource" };

export default async function StartImportPage({ params, searchParams }: HandOffProps) {
  return <HandOff to={startImport} input={{ ...(await searchParams), ...(await params) }} />;
}
