import type { TeamRoute } from "@/app/route-props";
import { CertificatesView } from "@/components/cdn/certificates/certificates-view";
import { UploadCertificateButton } from "@/components/cdn/certificates/upload-certificate";
import { Page } from "@/components/ui/page";
import { getHttpsStatus, listCertificates } from "@/lib/control/cdn/certificates/read-certificates";
import { load } from "@/lib/control/http/load-page";

export const metadata = { title: "Certificates" };

export default async function CertificatesPage({ params }: TeamRoute) {
  const scope = await params;
  const [{ items }, status] = await Promise.all([
    load(listCertificates, scope),
    load(getHttpsStatus, scope),
  ]);
  return (
    <Page
      title="Certificates"
      description="What the edges present for this team's domains over HTTPS."
      actions={<UploadCertificateButton />}
    >
      <CertificatesView certificates={items} status={status} />
    </Page>
  );
}
