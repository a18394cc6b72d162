import { z } from "zod";
import { publicAddress } from "@/lib/control/accounts/auth/address-claims";
import { audit } from "@/lib/control/base/audit";
import type { Context, Services } from "@/lib/control/base/context";
import { newId, newSecret } from "@/lib/control/base/ids";
import { parseInput } from "@/lib/control/base/parse-input";
import { seal, unseal } from "@/lib/net/sealing";
import { fieldError, SelvedgeError } from "@/lib/protocol/errors";
import { attempt, installSubject } from "../client/attempt";
import { answerOf, wasRefused } from "../client/call-provider";
import { CALLS } from "../client/calls";
import { checkMetadata } from "../contract/check-metadata";
import { LINKS } from "../contract/links";
import { type Metadata, type MetadataSchema, metadataInput } from "../contract/metadata-schema";
import { time } from "../contract/objects";
import { issueToken, SCOPES } from "../identity/installation-tokens";
import { asUser, TOKEN_SECONDS } from "../identity/tokens";
import {
  type Installation,
  type Installed,
  loadInstallation,
  lockInstallation,
  storeInstallation,
  WITH_INTEGRATION,
} from "../model/installation";
import { type IntegrationRow, integrationInput, requireIntegration } from "../model/integration";

/** The contact is whoever installed it or, once they have left, the team's longest-standing owner. */
export async function accountInfo({ db, settings }: Services, installation: Installed) {
  const { id, team, installerId } = installation;
  const members = await db.member.findMany({
    where: { teamId: team.id, OR: [{ userId: installerId }, { role: "OWNER" }] },
    include: { user: true },
    orderBy: { createdAt: "asc" },
  });
  const user = (members.find(({ userId }) => userId === installerId) ?? members[0])?.user;
  return {
    name: team.name,
    url: settings.url + LINKS.installation(team.slug, id),
    contact: user ? { email: await publicAddress(db, user), name: user.name } : null,
  };
}

/** The call that gives a provider a new installation and its first token. */
export async function upsertCall(
  services: Services,
  installation: Installed,
  token: string,
  metadata?: Metadata,
) {
  return CALLS.upsertInstallation(installation.id, {
    scopes: SCOPES,
    acceptedPolicies: installation.acceptedPolicies,
    credentials: {
      access_token: token,
      token_type: "Bearer",
      expires_in: installation.integration.shortLivedTokens ? TOKEN_SECONDS : undefined,
    },
    account: await accountInfo(services, installation),
    metadata,
  });
}

export const installInput = z.object({
  ...integrationInput,
  /** When each policy was accepted. The integration's `eula` and `privacy` are required if it has them. */
  acceptedPolicies: z.record(z.string().max(64), time).default({}),
  metadata: metadataInput.default({}),
});
type InstallInput = z.infer<typeof installInput>;

function requirePolicies(
  { eulaUrl, privacyUrl }: IntegrationRow,
  accepted: Record<string, string>,
) {
  const missing = Object.entries({ eula: eulaUrl, privacy: privacyUrl })
    .filter(([policy, url]) => url && !accepted[policy])
    .map(([policy, url]) => `${policy} (${url})`);
  if (missing.length > 0)
    throw fieldError("bad_request", "acceptedPolicies", `Accept ${missing.join(" and ")} first.`);
}

/** Commits the installation and its token before the provider hears of them, or reuses those of a failed attempt. */
async function prepare(
  ctx: Context,
  integration: IntegrationRow,
  teamId: string,
  { acceptedPolicies, metadata }: InstallInput,
): Promise<{ installation: Installed; token: string }> {
  const { sealingKey } = ctx.settings;
  const key = { teamId, integrationId: integration.id, current: true };
  return ctx.db.$transaction(async (tx) => {
    const earlier = await tx.installation.findFirst({ where: key });
    const token = unseal(sealingKey, earlier?.sealedFirstToken ?? "") ?? newSecret();
    const fields = {
      metadata,
      installerId: ctx.actor.userId,
      sealedFirstToken: seal(sealingKey, token),
    };
    const installation = await tx.installation.upsert({
      where: { teamId_integrationId_current: key },
      create: { id: newId("icfg"), ...key, ...fields, state: "installing", acceptedPolicies },
      update: fields,
      include: WITH_INTEGRATION,
    });
    await issueToken(tx, installation.id, { expires: integration.shortLivedTokens, token });
    return { installation, token };
  });
}

/** Returns the team's installation if it has one already. */
export async function installIntegration(ctx: Context, raw: unknown): Promise<Installation> {
  const input = parseInput(installInput, raw);
  const { team, integration } = await requireIntegration(ctx, input, "integration:install");
  const { db } = ctx;
  return attempt(ctx, installSubject(team.id, integration.id), async (ask) => {
    const existing = await db.installation.findFirst({
      where: { teamId: team.id, integrationId: integration.id, current: true },
    });
    if (existing?.state === "active") return loadInstallation(db, existing.id);
    if (existing?.state === "uninstalling")
      throw new SelvedgeError("conflict", `Finish uninstalling ${integration.name} first.`);
    requirePolicies(integration, input.acceptedPolicies);
    const schema = integration.metadataSchema as MetadataSchema | null;
    const metadata = schema ? checkMetadata(schema, input.metadata) : undefined;

    const { installation, token } = await prepare(ctx, integration, team.id, {
      ...input,
      metadata: metadata ?? {},
    });
    const { id } = installation;
    const caller = await asUser(ctx, installation);
    const result = await ask(caller, await upsertCall(ctx, installation, token, metadata));
    if (wasRefused(result)) await db.installation.delete({ where: { id } });
    const answer = answerOf(result);

    return db.$transaction(async (tx) => {
      const locked = { tx, services: ctx, installation: await lockInstallation(tx, id) };
      await storeInstallation(locked, answer);
      await tx.installation.update({
        where: { id },
        data: { state: "active", sealedFirstToken: null },
      });
      const details = { slug: integration.slug, name: integration.name };
      await audit(tx, ctx, { action: "integration.install", teamId: team.id, details });
      return loadInstallation(tx, id);
    });
  });
}
