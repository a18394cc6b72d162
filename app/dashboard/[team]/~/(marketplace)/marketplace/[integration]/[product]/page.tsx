import { PackagePlus } from "lucide-react";
import { notFound } from "next/navigation";
import type { TeamPageRoute } from "@/app/route-props";
import { InstallButton } from "@/components/marketplace/installations/install-button";
import { ImportLink } from "@/components/marketplace/resources/import-link";
import { NewResourceForm } from "@/components/marketplace/resources/new-resource-form";
import { TeamChoice } from "@/components/marketplace/team-choice";
import { Avatar } from "@/components/ui/avatar";
import { Card } from "@/components/ui/card";
import { Page } from "@/components/ui/page";
import { EmptyState } from "@/components/ui/states";
import { load } from "@/lib/control/http/load-page";
import { LINKS } from "@/lib/control/marketplace/contract/links";
import { metadataQuery } from "@/lib/control/marketplace/contract/metadata-schema";
import { listInstallations } from "@/lib/control/marketplace/installations/read-installations";
import { getListing } from "@/lib/control/marketplace/integrations/read-integrations";

export const metadata = { title: "New resource" };

type Query = Record<"external-id" | "name" | "plan" | "metadata", string | string[]>;

export default async function NewResourcePage({
  params,
  searchParams,
}: TeamPageRoute<{ integration: string; product: string }, Query>) {
  const [scope, query] = await Promise.all([params, searchParams]);
  const [listing, installations] = await Promise.all([
    load(getListing, scope),
    load(listInstallations, scope),
  ]);
  const product = listing.products.find(({ slug }) => slug === scope.product) ?? notFound();
  const installation = installations.find(({ state }) => state === "active");
  const given = (name: keyof Query) => [query[name]].flat()[0] || undefined;
  return (
    <Page
      title={`Create ${product.name}`}
      description={product.description}
      parent={{ label: listing.name, href: LINKS.listing(scope.team, listing.slug) }}
      icon={<Avatar name={listing.name} className="size-12 text-xl" />}
      actions={
        <>
          {installation && listing.hasImport && (
            <ImportLink installationId={installation.id} product={product.slug} />
          )}
          <TeamChoice />
        </>
      }
    >
      {installation ? (
        <NewResourceForm
          installation={installation}
          product={product}
          externalId={given("external-id")}
          suggested={{
            name: given("name") ?? "",
            planId: given("plan"),
            metadata: metadataQuery.safeParse(given("metadata")).data ?? {},
          }}
        />
      ) : (
        <Card>
          <EmptyState
            icon={PackagePlus}
            title={`Install ${listing.name} first`}
            description="Settings and plans come next, on this page."
          >
            <InstallButton listing={listing} />
          </EmptyState>
        </Card>
      )}
    </Page>
  );
}
