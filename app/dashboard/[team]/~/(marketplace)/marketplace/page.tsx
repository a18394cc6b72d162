import { SearchX, Store } from "lucide-react";
import type { TeamPageRoute } from "@/app/route-props";
import { BrowseFilters } from "@/components/marketplace/browse/browse-filters";
import { ListingGrid } from "@/components/marketplace/browse/listing-grid";
import { InstallationBadge } from "@/components/marketplace/status";
import { Badge } from "@/components/ui/badge";
import { buttonStyles } from "@/components/ui/button-styles";
import { Card } from "@/components/ui/card";
import { CodeBlock } from "@/components/ui/code";
import { Link } from "@/components/ui/link";
import { Page } from "@/components/ui/page";
import { EmptyState } from "@/components/ui/states";
import { load } from "@/lib/control/http/load-page";
import { LINKS } from "@/lib/control/marketplace/contract/links";
import { listInstallations } from "@/lib/control/marketplace/installations/read-installations";
import { browseIntegrations } from "@/lib/control/marketplace/integrations/read-integrations";

export const metadata = { title: "Marketplace" };

const PRODUCTS_SHOWN = 3;

export default async function BrowsePage({
  params,
  searchParams,
}: TeamPageRoute<object, { search: string; category: string }>) {
  const [{ team }, { search, category }] = await Promise.all([params, searchParams]);
  const [all, found, installations] = await Promise.all([
    load(browseIntegrations, { team }),
    load(browseIntegrations, { team, search, category }),
    load(listInstallations, { team }),
  ]);
  const categories = [...new Set(all.flatMap((listing) => listing.category ?? []))].sort();
  const cards = found.map(({ id, slug, name, description, category, products }) => {
    const installation = installations.find((one) => one.integration.id === id && one.canUninstall);
    return {
      href: LINKS.listing(team, slug),
      name,
      subtitle: category ?? slug,
      description,
      badge: installation && <InstallationBadge installation={installation} />,
      footer: (
        <>
          {products.slice(0, PRODUCTS_SHOWN).map((product) => (
            <Badge key={product.id} className="max-w-full">
              <span className="truncate">{product.name}</span>
            </Badge>
          ))}
          {products.length > PRODUCTS_SHOWN && <Badge>+{products.length - PRODUCTS_SHOWN}</Badge>}
        </>
      ),
    };
  });
  const empty =
    all.length === 0 ? (
      <EmptyState
        icon={Store}
        title="No integrations yet"
        description="An integration appears here once its provider has registered it on this server."
      >
        <CodeBlock
          text={`selvedge integration register <file> --scope ${team}`}
          label="the command"
        />
      </EmptyState>
    ) : (
      <EmptyState
        icon={SearchX}
        title="Nothing matches"
        description="Try fewer words, or another category."
      >
        <Link href={LINKS.marketplace(team)} className={buttonStyles()}>
          Show all
        </Link>
      </EmptyState>
    );
  return (
    <Page
      title="Marketplace"
      description="Add a service to the team, connect it to projects, and pay for it in one place."
    >
      {all.length > 0 && <BrowseFilters categories={categories} />}
      {cards.length > 0 ? <ListingGrid label="Integrations" cards={cards} /> : <Card>{empty}</Card>}
    </Page>
  );
}
