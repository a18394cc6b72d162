import { z } from "zod";
import { requireAccount } from "@/lib/control/accounts/teams/access";
import type { Context } from "@/lib/control/base/context";
import { randomLabel } from "@/lib/control/base/ids";
import { parseInput } from "@/lib/control/base/parse-input";
import { SelvedgeError } from "@/lib/protocol/errors";
import { LINKS, withQuery } from "../contract/links";
import {
  installationInput,
  requireActive,
  requireEnabled,
  requireInstallation,
} from "../model/installation";
import { requireProduct } from "../model/integration";
import { issueGrant, redeemGrant } from "./grants";

const hint = z.string().max(2048).optional();

/** Where in the provider's site to land. Ids are the provider's own, but for the project's and the invoice's. */
const contextInput = {
  product_id: hint,
  resource_id: hint,
  project_id: hint,
  invoice_id: hint,
  experimentation_item_id: hint,
  check_id: hint,
  pr: hint,
  path: hint,
  support: hint,
  /** The target of an `sso:` link, which is the provider's to validate. */
  url: hint,
};

export const openProviderInput = z.object({ ...installationInput, ...contextInput });

/** The address that signs the caller in to the provider's site. It works once, for five minutes. */
export async function openProvider(ctx: Context, raw: unknown): Promise<{ url: string }> {
  const { team, installation: named, ...context } = parseInput(openProviderInput, raw);
  // The provider learns the member's whole role, which a narrowed token does not have.
  requireAccount(ctx);
  const installation = await requireInstallation(ctx, { team, installation: named }, "team:read");
  const { name, loginUrl } = installation.integration;
  if (!loginUrl) throw new SelvedgeError("bad_request", `${name} has no site to sign in to.`);
  if (installation.state === "removed")
    throw new SelvedgeError("conflict", `${name} has been uninstalled.`);
  requireEnabled(installation);

  const state = randomLabel(24);
  const holder = { installationId: installation.id, userId: ctx.actor.userId, state };
  const code = await issueGrant(ctx.db, "code", holder);
  // Providers look for one spelling or the other.
  const support = (context.path === "support" || context.support === "true") && {
    path: "support",
    support: "true",
  };
  return { url: withQuery(loginUrl, { mode: "sso", code, state, ...context, ...support }) };
}

const startImportInput = z.object({ ...installationInput, product: z.string().optional() });

/** The address at which a member picks a resource that they already have at the provider. */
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
