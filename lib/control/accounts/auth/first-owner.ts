import { COUNTER } from "@/lib/control/base/changes/commit-changes";
import type { Database } from "@/lib/control/base/db/client";
import { hashSecret, newId, newSecret } from "@/lib/control/base/ids";
import { SelvedgeError } from "@/lib/protocol/errors";
import { tokenColumns } from "../tokens/verify-token";

const MIN_TOKEN_LENGTH = 24;

/**
 * On an empty database, makes the first team and its owner. That owner has no password, and can be
 * reached only by `apiToken` and by the set-up link.
 */
export async function ensureFirstOwner(db: Database, apiToken: string | undefined): Promise<void> {
  await db.$transaction(async (tx) => {
    // Locks the counter, so that of two servers starting together only one finds no user.
    await tx.changeCounter.update({ where: COUNTER, data: { sequence: { increment: 0 } } });
    if (await tx.user.findFirst({ select: { id: true } })) return;
    if (
      apiToken !== undefined &&
      (apiToken.length < MIN_TOKEN_LENGTH || !/^[!-~]+$/.test(apiToken))
    ) {
      throw new SelvedgeError(
        "bad_request",
        `SELVEDGE_TOKEN needs at least ${MIN_TOKEN_LENGTH} characters. Use letters, digits and _.`,
      );
    }
    const userId = newId("usr");
    await tx.user.create({
      data: {
        id: userId,
        name: "Owner",
        username: "owner",
        email: "owner@selvedge.invalid",
        setupLink: { create: { tokenHash: hashSecret(newSecret()) } },
        tokens: apiToken
          ? { create: { ...tokenColumns(apiToken), name: "SELVEDGE_TOKEN" } }
          : undefined,
        memberships: {
          create: {
            role: "OWNER",
            team: { create: { id: newId("team"), slug: "main", name: "Main", creatorId: userId } },
          },
        },
      },
    });
  });
}

/** While the first owner has no password, gives a new secret for the set-up link and voids the last. */
export async function renewSetupSecret(db: Database): Promise<string | undefined> {
  const secret = newSecret();
  const { count } = await db.setupLink.updateMany({ data: { tokenHash: hashSecret(secret) } });
  return count > 0 ? secret : undefined;
}
