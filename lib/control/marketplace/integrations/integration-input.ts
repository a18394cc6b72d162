import { z } from "zod";
import { displayName, httpUrl } from "@/lib/control/base/parse-input";
import { originUrlInput } from "@/lib/control/cdn/deployments/origin-url";
import { metadataSchemaSchema } from "../contract/metadata-schema";
import { clearable } from "../contract/objects";

const slug = z
  .string({ error: "Enter a slug." })
  .regex(
    /^[a-z0-9][a-z0-9_-]*$/,
    "Use lower-case letters, digits, - and _, and start with a letter or digit.",
  )
  .max(64, "Use at most 64 characters.");

const description = z.string().trim().max(500, "Use at most 500 characters.");

const url = clearable(httpUrl);

const productInput = z.object({
  slug,
  name: displayName("a name for the product"),
  description: description.default(""),
  metadataSchema: metadataSchemaSchema.default({ type: "object", properties: {} }),
});
export type ProductInput = z.infer<typeof productInput>;

/** What `selvedge integration register` reads from its file. */
export const integrationFields = z.object({
  slug,
  name: displayName("a name for the integration"),
  description: description.optional(),
  category: clearable(displayName("a category")),
  listed: z.boolean().optional(),
  baseUrl: originUrlInput,
  loginUrl: url,
  webhookUrl: url,
  importUrl: url,
  eulaUrl: url,
  privacyUrl: url,
  issuer: url,
  installationBilling: z.boolean().optional(),
  shortLivedTokens: z.boolean().optional(),
  metadataSchema: metadataSchemaSchema.nullable().optional(),
  products: z
    .array(productInput, "List the products.")
    .min(1, "List at least one product.")
    .max(50, "List at most 50 products.")
    .refine(
      (products) => new Set(products.map((product) => product.slug)).size === products.length,
      "Two products have the same slug.",
    ),
});
