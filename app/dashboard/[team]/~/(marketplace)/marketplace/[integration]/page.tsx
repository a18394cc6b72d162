import type { TeamPageRoute } from "@/app/route-props";
import { InstallButton } from "@/components/marketplace/installations/install-button";
import { ProductPlans } from "@/components/marketplace/plans/product-plans";
import { NewResourceLink } from "@/components/marketplace/resources/new-resource-link";
import { InstallationBadge } from "@/components/marketplace/status";
import { Avatar } from "@/components/ui/avatar";
import { buttonStyles } from "@/components/ui/button-styles";
import { Card, CardBody } from "@/components/ui/card";
import { Link } from "@/components/ui/link";
import { Page } from "@/components/ui/page";
import { load } from "@/lib/control/http/load-page";
import { LINKS } from "@/lib/control/marketplace/contract/links";
import { listInstallations } from "@/lib/control/marketplace/installations/read-installations";
import { getListing } from "@/lib/control/marketplace/integrations/read-integrations";
import { earlyPlans } from "./early-plans";

export const metadata = { title: "Marketplace" };

export default async function ListingPage({ params }: TeamPageRoute<{ integration: string }>) {
  const scope = await params;
  const { team } = scope;
  const [listing, installations] = await Promise.all([
    load(getListing, scope),
    load(listInstallations, scope),
  ]);
  const installation = installations.find(({ canUninstall }) => canUninstall);
  const plans = await Promise.all(
    listing.products.map(({ slug }) => earlyPlans({ ...scope, product: slug })),
  );
  return (
    <Page
      title={listing.name}
      description={listing.description}
      parent={{ label: "Marketplace", href: LINKS.marketplace(team) }}
      icon={<Avatar name={listing.name} className="size-12 text-xl" />}
      badge={installation && <InstallationBadge installation={installation} />}
      actions={
        installation ? (
          <Link href={LINKS.installation(team, installation.id)} className={buttonStyles()}>
            Manage
          </Link>
        ) : (
          <InstallButton listing={listing} />
        )
      }
    >
      {listing.products.map((product, index) => (
        <Card
          key={product.id}
          title={product.name}
          description={product.description}
          action={
            installation?.state === "active" && (
              <NewResourceLink slug={listing.slug} product={product} />
            )
          }
        >
          <CardBody>
            <ProductPlans listing={listing} product={product.slug} initial={plans[index]} />
          </CardBody>
        </Card>
      ))}
    </Page>
  );
}
