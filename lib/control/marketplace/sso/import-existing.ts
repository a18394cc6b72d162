/** Sends a member to the provider to pick a resource that they already have there, and receives them back. */
import { z } from "zod";
import type { Context } from "@/lib/control/base/context";
import { parseInput } from "@/lib/control/base/parse-input";
import { SelvedgeError } from "@/lib/protocol/errors";
import { LINKS, withQuery } from "../contract/links";
import {
  installationInput,
  requireActive,
  requireInstallation,
} from "../model/installation-access";
import { requireProduct } from "../model/integration-access";
import { issueGrant, redeemGrant } from "./grants";

const startImportInput = z.object({ ...installationInput, product: z.string().optional() });

export async function startImport(ctx: Context, raw: unknown): Promise<{ url: string }> {
  const input = parseInput(startImportInput, raw);
  const { id, integration } = requireActive(
    await requireInstallation(ctx, input, "integration:install"),
  );
  if (!integration.importUrl)
    throw new SelvedgeError("bad_request", `${integration.name} cannot import resources.`);
  return {
    url: withQuery(integration.importUrl, {
      installation_id: id,
      product_id: input.product && requireProduct(integration, input.product).slug,
      state: await issueGrant(ctx.db, "import", { installationId: id, userId: ctx.actor.userId }),
      return: ctx.settings.url + LINKS.importReturn,
    }),
  };
}

const finishImportInput = z.object({
  installation_id: z.string(),
  resource_id: z.string().default(""),
  state: z.string(),
});

/** The page of the imported resource, or of the installation if the member came back with none. */
export async function finishImport(ctx: Context, raw: unknown): Promise<{ url: string }> {
  const {
    installation_id: installationId,
    resource_id: partnerId,
    state,
  } = parseInput(finishImportInput, raw);
  const { team, integration } = await requireInstallation(
    ctx,
    { installation: installationId },
    "integration:install",
  );
  if (!(await redeemGrant(ctx.db, "import", state, { installationId, userId: ctx.actor.userId })))
    throw new SelvedgeError("bad_request", "This link has expired or has been used.");
  if (!partnerId) return { url: LINKS.installation(team.slug, installationId) };
  const resource = await ctx.db.resource.findFirst({ where: { installationId, partnerId } });
  if (!resource)
    throw new SelvedgeError("not_found", `${integration.name} did not import "${partnerId}".`);
  return { url: LINKS.resource(team.slug, resource.id) };
}
