import { Blocks, Database } from "lucide-react";
import type { TeamRoute } from "@/app/route-props";
import { ListingGrid } from "@/components/marketplace/browse/listing-grid";
import { ResourcesTable } from "@/components/marketplace/resources/resources-table";
import { InstallationBadge, LEVEL_TONES } from "@/components/marketplace/status";
import { buttonStyles } from "@/components/ui/button-styles";
import { Callout } from "@/components/ui/callout";
import { Card } from "@/components/ui/card";
import { plural } from "@/components/ui/format";
import { Link } from "@/components/ui/link";
import { Page } from "@/components/ui/page";
import { RelativeTime } from "@/components/ui/relative-time";
import { EmptyState } from "@/components/ui/states";
import { load } from "@/lib/control/http/load-page";
import { LINKS } from "@/lib/control/marketplace/contract/links";
import { listInstallations } from "@/lib/control/marketplace/installations/read-installations";
import { listResources } from "@/lib/control/marketplace/resources/read-resources";

export const metadata = { title: "Installed" };

export default async function InstalledPage({ params }: TeamRoute) {
  const { team } = await params;
  const [installations, resources] = await Promise.all([
    load(listInstallations, { team }),
    load(listResources, { team }),
  ]);
  const browse = (
    <Link href={LINKS.marketplace(team)} className={buttonStyles({ variant: "primary" })}>
      Browse the Marketplace
    </Link>
  );
  const cards = installations.map((installation) => ({
    href: LINKS.installation(team, installation.id),
    name: installation.integration.name,
    subtitle: plural(installation.resourceCount, "resource"),
    notice: installation.notification && (
      <Callout tone={LEVEL_TONES[installation.notification.level]}>
        {installation.notification.title}
      </Callout>
    ),
    badge: <InstallationBadge installation={installation} />,
    footer: (
      <span>
        Installed <RelativeTime at={installation.createdAt} />
      </span>
    ),
  }));
  return (
    <Page
      title="Installed"
      description="The team's integrations, and the resources that they provide."
      actions={cards.length > 0 && browse}
    >
      {cards.length === 0 ? (
        <Card>
          <EmptyState
            icon={Blocks}
            title="Nothing installed yet"
            description="An integration adds a service such as a database, and hands its keys to your projects."
          >
            {browse}
          </EmptyState>
        </Card>
      ) : (
        <>
          <ListingGrid label="Installations" cards={cards} />
          <Card title="Resources">
            {resources.length > 0 ? (
              <ResourcesTable team={team} resources={resources} />
            ) : (
              <EmptyState
                icon={Database}
                title="No resources yet"
                description="Open an integration to create one."
              />
            )}
          </Card>
        </>
      )}
    </Page>
  );
}
