import type { ProjectRoute } from "@/app/route-props";
import { BypassSecretsCard } from "@/components/cdn/protection/bypass-secrets";
import {
  PasswordSetting,
  SignInSetting,
  TrustedAddressesSetting,
} from "@/components/cdn/protection/protection-settings";
import { Page } from "@/components/ui/page";
import { getProject } from "@/lib/control/cdn/projects/read-projects";
import { load } from "@/lib/control/http/load-page";

export const metadata = { title: "Protection" };

export default async function ProtectionPage({ params }: ProjectRoute) {
  const project = await load(getProject, await params);
  return (
    <Page
      title="Protection"
      description="Choose who may open this project's sites. The edge checks before its cache, so protected pages stay as fast."
    >
      <SignInSetting project={project} />
      <PasswordSetting project={project} />
      <TrustedAddressesSetting project={project} />
      <BypassSecretsCard projectId={project.id} />
    </Page>
  );
}
