import type { Product as ProductRow } from "@/lib/control/base/db/generated/client";
import type { MetadataSchema } from "../contract/metadata-schema";
import type { IntegrationRow } from "./integration-access";

export interface Product {
  id: string;
  slug: string;
  name: string;
  description: string;
  metadataSchema: MetadataSchema;
}

export function toProduct({ id, slug, name, description, metadataSchema }: ProductRow): Product {
  return { id, slug, name, description, metadataSchema: metadataSchema as MetadataSchema };
}

/** An integration as customers see it. */
export function toListing(row: IntegrationRow) {
  const { id, slug, name, description, category, eulaUrl, privacyUrl, installationBilling } = row;
  return {
    id,
    slug,
    name,
    description,
    category,
    eulaUrl,
    privacyUrl,
    installationBilling,
    hasLogin: row.loginUrl !== null,
    hasImport: row.importUrl !== null,
    metadataSchema: row.metadataSchema as MetadataSchema | null,
    products: row.products.map(toProduct),
  };
}
export type Listing = ReturnType<typeof toListing>;

/** An integration as its developers see it. */
export function toIntegration(row: IntegrationRow) {
  const { teamId, listed, baseUrl, loginUrl, webhookUrl, importUrl, issuer } = row;
  return {
    ...toListing(row),
    teamId,
    listed,
    baseUrl,
    loginUrl,
    webhookUrl,
    importUrl,
    issuer,
    shortLivedTokens: row.shortLivedTokens,
    createdAt: row.createdAt.getTime(),
    updatedAt: row.updatedAt.getTime(),
  };
}
export type Integration = ReturnType<typeof toIntegration>;
