/**
 * A check runs as a made-up owner of a made-up team. The provider's calls back then meet a real
 * installation, and whatever it bills goes when that team does.
 */
import type { Services } from "@/lib/control/base/context";
import { isUniqueViolation } from "@/lib/control/base/db/client";
import { newId, randomLabel } from "@/lib/control/base/ids";
import { SelvedgeError } from "@/lib/protocol/errors";
import { issueToken } from "../identity/installation-tokens";
import type { ProviderUser } from "../identity/tokens";
import { abandonedBefore, SLUG_PREFIX } from "../model/check-team";
import { type Installed, WITH_INTEGRATION } from "../model/installation";
import type { IntegrationRow } from "../model/integration";

const NAME = "Contract check";

export interface Sandbox {
  installation: Installed;
  user: ProviderUser;
  token: string;
}

/** Makes a check's team. Its slug is unique to the integration, so only one check of that runs at a time. */
export async function openSandbox(
  services: Services,
  integration: IntegrationRow,
): Promise<Sandbox> {
  await sweepSandboxes(services);
  const username = `contract-check-${randomLabel(12)}`;
  const user = {
    id: newId("usr"),
    name: NAME,
    email: `${username}@example.com`,
    emailVerified: false,
  };
  const now = new Date().toISOString();
  return services.db
    .$transaction(async (tx): Promise<Sandbox> => {
      await tx.user.create({ data: { ...user, username } });
      const team = await tx.team.create({
        data: {
          id: newId("team"),
          slug: SLUG_PREFIX + integration.id,
          name: NAME,
          creatorId: user.id,
          members: { create: { userId: user.id, role: "OWNER" } },
        },
      });
      const installation = await tx.installation.create({
        data: {
          id: newId("icfg"),
          integrationId: integration.id,
          teamId: team.id,
          state: "installing",
          installerId: user.id,
          acceptedPolicies: { toc: now, privacy: now, eula: now },
        },
        include: WITH_INTEGRATION,
      });
      // Prisma would move `updatedAt`, which says when the settings last changed.
      await tx.$executeRaw`
        UPDATE "Integration" SET "checkStartedAt" = ${team.createdAt} WHERE id = ${integration.id}`;
      const expires = integration.shortLivedTokens;
      const token = await issueToken(tx, installation.id, { expires });
      return { installation, user: { ...user, role: "OWNER" }, token };
    })
    .catch((error: unknown) => {
      if (!isUniqueViolation(error)) throw error;
      throw new SelvedgeError("conflict", `A check of ${integration.name} is already running.`);
    });
}

/** Deletes a check's team and user. Its calls and webhooks stay in the log, and no webhook is retried. */
export async function discardSandbox({ db }: Services, team: { id: string; creatorId: string }) {
  await db.$transaction(async (tx) => {
    // The lock lets a call from the provider that is under way finish first.
    const locked = await tx.$queryRaw<{ id: string }[]>`
      SELECT id FROM "Installation" WHERE "teamId" = ${team.id} FOR UPDATE`;
    await tx.webhook.updateMany({
      where: { installationId: { in: locked.map(({ id }) => id) } },
      data: { nextAttemptAt: null },
    });
    await tx.team.deleteMany({ where: { id: team.id } });
    await tx.user.deleteMany({ where: { id: team.creatorId } });
  });
}

/** Discards what a server left behind by stopping in the middle of a check. */
export async function sweepSandboxes(services: Services): Promise<void> {
  const createdAt = { lt: abandonedBefore() };
  const teams = await services.db.team.findMany({
    where: { slug: { startsWith: SLUG_PREFIX }, createdAt },
  });
  for (const team of teams) await discardSandbox(services, team);
}
