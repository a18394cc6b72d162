import { createPrivateKey, generateKeyPair, type KeyObject } from "node:crypto";
import { promisify } from "node:util";
import { z } from "zod";
import { requireTeam, teamInput } from "@/lib/control/accounts/teams/access";
import { audit } from "@/lib/control/base/audit";
import type { Context, Services } from "@/lib/control/base/context";
import type { SigningKey as KeyRow } from "@/lib/control/base/db/generated/client";
import { newId } from "@/lib/control/base/ids";
import { parseInput } from "@/lib/control/base/parse-input";
import { seal, unseal } from "@/lib/net/sealing";
import { SelvedgeError } from "@/lib/protocol/errors";

export const ALGORITHM = "RS256";
const ROTATE_AFTER_MS = 90 * 86_400_000;
/** How long a retired key stays published, which is longer than any token that it signed can live. */
const RETIRED_FOR_MS = 2 * 3_600_000;

export interface SigningKey {
  kid: string;
  privateKey: KeyObject;
}

export async function newKeyPair() {
  return promisify(generateKeyPair)("rsa", { modulusLength: 2048 });
}

/** Adds a key. If several servers add the same generation at once, all use the first one's. */
async function addKey({ db, settings }: Services, generation: number): Promise<void> {
  const { publicKey, privateKey } = await newKeyPair();
  const pem = privateKey.export({ type: "pkcs8", format: "pem" }).toString();
  const { kty, n, e } = publicKey.export({ format: "jwk" });
  const kid = newId("key");
  await db.signingKey.createMany({
    skipDuplicates: true,
    data: {
      generation,
      kid,
      publicJwk: { kty, n, e, kid, alg: ALGORITHM, use: "sig" },
      sealedPrivateKey: seal(settings.sealingKey, pem),
    },
  });
}

/**
 * Providers cache the key set, so the key that signs next is published a whole generation early.
 * Keys are made on first use, which keeps them out of start-up.
 */
async function loadKeys(services: Services): Promise<{ rows: KeyRow[]; active: SigningKey }> {
  for (;;) {
    const rows = await services.db.signingKey.findMany({ orderBy: { generation: "desc" } });
    const [next, active] = rows;
    const pem = active && unseal(services.settings.sealingKey, active.sealedPrivateKey);
    if (next && pem && Date.now() - next.createdAt.getTime() < ROTATE_AFTER_MS)
      return { rows, active: { kid: active.kid, privateKey: createPrivateKey(pem) } };
    await addKey(services, (next?.generation ?? 0) + 1);
  }
}

export async function activeKey(services: Services): Promise<SigningKey> {
  return (await loadKeys(services)).active;
}

export async function publishedKeys(services: Services): Promise<{ keys: unknown[] }> {
  const { rows } = await loadKeys(services);
  // A key stopped signing when the one two generations after it was made.
  const current = rows.filter((_, index) => {
    const retiredAt = rows[index - 2]?.createdAt.getTime() ?? Date.now();
    return Date.now() - retiredAt < RETIRED_FOR_MS;
  });
  return { keys: current.map(({ publicJwk }) => publicJwk) };
}

export const rotateSigningKeyInput = z.object(teamInput);

export async function rotateSigningKey(ctx: Context, raw: unknown): Promise<{ kid: string }> {
  const team = await requireTeam(ctx, parseInput(rotateSigningKeyInput, raw), "team:manage");
  const first = await ctx.db.team.findFirstOrThrow({ orderBy: { createdAt: "asc" } });
  if (first.id !== team.id)
    throw new SelvedgeError(
      "conflict",
      "All teams share the key, so only the first may rotate it.",
    );
  const { rows } = await loadKeys(ctx);
  await addKey(ctx, (rows[0]?.generation ?? 0) + 1);
  const { kid } = await activeKey(ctx);
  await audit(ctx.db, ctx, { action: "signing-key.rotate", teamId: team.id, details: { kid } });
  return { kid };
}
