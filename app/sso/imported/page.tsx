import { HandOff, type HandOffProps } from "@/components/marketplace/hand-off";
import { finishImport } from "@/lib/control/marketplace/sso/open-provider";

export const metadata = { title: "Import a resource" };

export default async function FinishImportPage({ searchParams }: HandOffProps) {
  return <HandOff to={finishImport} input={await searchParams} />;
}
