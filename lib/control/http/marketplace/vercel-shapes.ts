/** The Marketplace's records as Vercel's CLI reads them. */
import { SCOPES } from "@/lib/control/marketplace/identity/installation-tokens";
import { categorySlug } from "@/lib/control/marketplace/integrations/read-integrations";
import type { Installation } from "@/lib/control/marketplace/model/installation";
import type { Listing } from "@/lib/control/marketplace/model/integration";
import type { Resource } from "@/lib/control/marketplace/model/resource";

/** The CLI looks up a category's title only for an id with this prefix. */
const tagId = (slug: string) => `tag_${slug}`;

export function vercelIntegration(listing: Listing) {
  const { id, slug, name, description, category } = listing;
  return {
    id,
    slug,
    name,
    shortDescription: description,
    eulaDocUri: listing.eulaUrl ?? undefined,
    privacyDocUri: listing.privacyUrl ?? undefined,
    metadataSchema: listing.metadataSchema ?? undefined,
    tagIds: category ? [tagId(categorySlug(category))] : [],
    isMarketplace: true,
    canInstall: true,
    products: listing.products.map(({ description, ...product }) => ({
      ...product,
      shortDescription: description,
    })),
  };
}

export function vercelCategories(listings: Listing[]) {
  const titles = new Map(
    listings.flatMap(({ category }) => (category ? [[categorySlug(category), category]] : [])),
  );
  return [...titles].map(([slug, title]) => ({ id: tagId(slug), slug, title }));
}

export function vercelConfiguration(installation: Installation) {
  const { id, integration, teamId, installerId, createdAt, updatedAt } = installation;
  return {
    id,
    type: "integration-configuration",
    integrationId: integration.id,
    slug: integration.slug,
    installationType: "marketplace",
    source: "marketplace",
    ownerId: teamId,
    teamId,
    userId: installerId,
    scopes: SCOPES,
    projects: [],
    createdAt,
    updatedAt,
  };
}

/** The statuses that Vercel's CLI knows by other names. It shows any other as it is. */
const STORE_STATUS: Partial<Record<Resource["status"], string>> = {
  ready: "available",
  resumed: "available",
  pending: "initializing",
};

export function vercelStore(resource: Resource) {
  const { id, name, status, ownership, billingPlan, metadata, integration, createdAt, updatedAt } =
    resource;
  return {
    id,
    type: "integration",
    externalResourceId: resource.partnerId,
    name,
    status: STORE_STATUS[status] ?? status,
    ownership,
    billingPlan,
    metadata,
    // The CLI takes this `slug` for the integration's.
    product: {
      name: resource.product.name,
      slug: integration.slug,
      integrationConfigurationId: resource.installationId,
    },
    projectsMetadata: resource.connections.map((connection) => ({
      id: connection.id,
      projectId: connection.projectId,
      name: connection.projectName,
      environments: connection.targets,
      envVarPrefix: connection.prefix || undefined,
    })),
    createdAt,
    updatedAt,
  };
}
