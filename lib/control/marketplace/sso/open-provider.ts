import { z } from "zod";
import { requireAccount } from "@/lib/control/accounts/teams/access";
import type { Context } from "@/lib/control/base/context";
import { randomLabel } from "@/lib/control/base/ids";
import { parseInput } from "@/lib/control/base/parse-input";
import { SelvedgeError } from "@/lib/protocol/errors";
import { withQuery } from "../contract/links";
import {
  installationInput,
  requireEnabled,
  requireInstallation,
} from "../model/installation-access";
import { issueGrant } from "./grants";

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
