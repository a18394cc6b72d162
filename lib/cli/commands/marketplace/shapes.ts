/** The members of the API's answers that the commands read. Their JSON output passes on all members. */
import type { SettingType } from "@/lib/protocol/text/read-setting";

export interface SettingsSchema {
  properties: Record<string, SettingType & { default?: unknown }>;
  required?: string[];
}

export interface Product {
  id: string;
  slug: string;
  name: string;
  metadataSchema: SettingsSchema;
}

export interface Listing {
  id: string;
  slug: string;
  name: string;
  description: string;
  category: string | null;
  eulaUrl: string | null;
  privacyUrl: string | null;
  installationBilling: boolean;
  metadataSchema: SettingsSchema | null;
  products: Product[];
}

export interface Plan {
  id: string;
  name: string;
  type: string;
  paymentMethodRequired: boolean;
  cost?: string;
  description?: string;
  disabled?: boolean;
}

export interface Installation {
  id: string;
  integration: Listing;
  state: string;
  disabled: boolean;
  billingPlan: Plan | null;
  resourceCount: number;
}

export interface Resource {
  id: string;
  partnerId: string;
  installationId: string;
  name: string;
  status: string;
  integration: { slug: string; name: string };
  product: Product;
  metadata: Record<string, unknown>;
  billingPlan: Plan | null;
  notification: { title: string; message?: string } | null;
  connections: { id: string; projectId: string; projectName: string; targets: string[] }[];
}

export interface Purchase {
  invoiceId: string;
  amount: string;
  state: string;
  problem: string | null;
}
