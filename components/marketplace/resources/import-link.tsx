"use client";

import { Button } from "@/components/ui/button";
import { buttonStyles } from "@/components/ui/button-styles";
import { useRefusal } from "@/components/workspace/workspace";
import { LINKS } from "@/lib/control/marketplace/contract/links";

/** Leads to the provider, where a member picks a resource that they already have. */
export function ImportLink({
  installationId,
  product,
}: {
  installationId: string;
  product: string;
}) {
  const refusal = useRefusal("integration:install");
  if (refusal) return <Button refusal={refusal}>Import existing</Button>;
  return (
    <a href={LINKS.importExisting(installationId, product)} className={buttonStyles()}>
      Import existing
    </a>
  );
}
