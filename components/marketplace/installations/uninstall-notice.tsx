import { Callout } from "@/components/ui/callout";
import { Link } from "@/components/ui/link";
import { formatMoment } from "@/lib/control/marketplace/billing/format";
import { LINKS } from "@/lib/control/marketplace/contract/links";
import type { Installation } from "@/lib/control/marketplace/model/installation";

export function UninstallNotice({
  team,
  installation,
}: {
  team: string;
  installation: Installation;
}) {
  const { state, waitEndsAt, integration } = installation;
  if (state !== "uninstalling") {
    return (
      <Callout>
        {integration.name} is uninstalled, and can send no more invoices.{" "}
        <Link href={LINKS.listing(team, integration.slug)} className="font-medium underline">
          Find it in the Marketplace
        </Link>
      </Callout>
    );
  }
  return (
    <Callout tone="warn">
      {waitEndsAt &&
        `${integration.name} has until ${formatMoment(waitEndsAt)} to send a last invoice. `}
      The uninstall finishes once all its invoices are paid or refunded.{" "}
      <Link
        href={`${LINKS.invoices(team)}?integration=${integration.slug}`}
        className="font-medium underline"
      >
        See its invoices
      </Link>
    </Callout>
  );
}
