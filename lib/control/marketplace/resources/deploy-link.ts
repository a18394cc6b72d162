import { z } from "zod";
import { teamInput } from "@/lib/control/accounts/teams/access";
import type { Context } from "@/lib/control/base/context";
import { parseInput } from "@/lib/control/base/parse-input";
import { SelvedgeError } from "@/lib/protocol/errors";
import { LINKS, withQuery } from "../contract/links";
import { jsonText } from "../contract/metadata-schema";
import { identifier } from "../contract/objects";
import { requireIntegration, requireProduct } from "../model/integration";

const text = z.string().optional();
const named = z.object({ integrationSlug: text, productSlug: text });
const products = jsonText(
  z.array(named, "Give a JSON list of {integrationSlug, productSlug}."),
).optional();

const deployLinkInput = z.object({
  ...teamInput,
  integration: text,
  product: text,
  /** The Deploy Button's way to name them, under its present name and its older one. */
  products,
  stores: products,
  "external-id": identifier.optional(),
  /** Vercel's CLI adds these three when it hands over to the browser. */
  defaultResourceName: text,
  planId: text,
  metadata: text,
});

/** The form for the product that a link names, filled in with what the link carries. */
export async function followDeployLink(ctx: Context, raw: unknown): Promise<{ url: string }> {
  const input = parseInput(deployLinkInput, raw);
  const listed = (input.products ?? input.stores)?.find(({ integrationSlug }) => integrationSlug);
  const slug = input.integration ?? listed?.integrationSlug;
  if (!slug) throw new SelvedgeError("bad_request", "The link names no integration.");
  const { team, integration } = await requireIntegration(
    ctx,
    { ...input, integration: slug },
    "team:read",
  );
  const wanted = input.product ?? listed?.productSlug ?? integration.products[0]?.slug ?? "";
  const form = LINKS.newResource(
    team.slug,
    integration.slug,
    requireProduct(integration, wanted).slug,
  );
  const url = new URL(
    withQuery(ctx.settings.url + form, {
      "external-id": input["external-id"],
      name: input.defaultResourceName,
      plan: input.planId,
      metadata: input.metadata,
    }),
  );
  // The visitor's session belongs to the host name by which they came.
  return { url: url.pathname + url.search };
}
