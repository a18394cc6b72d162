import { z } from "zod";
import { audit } from "@/lib/control/base/audit";
import type { Context } from "@/lib/control/base/context";
import type { Prisma } from "@/lib/control/base/db/generated/client";
import { newSecret } from "@/lib/control/base/ids";
import { displayName, parseInput } from "@/lib/control/base/parse-input";
import { refuseProtections } from "@/lib/control/base/refuse-protections";
import { SelvedgeError } from "@/lib/protocol/errors";
import { callerTeams, LOOK_UP, requireAccount, requireProject, teamInput } from "../teams/access";
import { type Permission, TOKEN_PERMISSIONS, uselessPermission } from "../teams/permissions";
import { tokenColumns } from "./verify-token";

/** A token acts as the person who made it, with whatever roles they have at the time, or with less. */
export interface Token {
  id: string;
  name: string;
  lastFour: string;
  /** Null where it is not narrowed. */
  project: { id: string; name: string } | null;
  /** The team of that project. */
  team: { id: string; slug: string; name: string } | null;
  permissions: Permission[] | null;
  createdAt: number;
  expiresAt: number | null;
  lastUsedAt: number | null;
}

export const createTokenInput = z.object({
  ...teamInput,
  name: displayName("a name for the token"),
  expiresInDays: z.int().min(1).max(3650).nullish(),
  project: z.string().min(1, "Name a project.").nullish(),
  permissions: z
    .array(z.enum(TOKEN_PERMISSIONS, { error: `Choose from ${TOKEN_PERMISSIONS.join(", ")}.` }))
    .min(1, "Choose at least one action.")
    .nullish(),
});

export const revokeTokenInput = z.object({ id: z.string() });

const INCLUDE = {
  project: {
    select: { id: true, name: true, team: { select: { id: true, slug: true, name: true } } },
  },
} as const;

function toToken(row: Prisma.ApiTokenGetPayload<{ include: typeof INCLUDE }>): Token {
  const { id, name, lastFour, project, permissions, createdAt, expiresAt, lastUsedAt } = row;
  return {
    id,
    name,
    lastFour,
    project: project && { id: project.id, name: project.name },
    team: project?.team ?? null,
    permissions: permissions.length > 0 ? (permissions as Permission[]) : null,
    createdAt: createdAt.getTime(),
    expiresAt: expiresAt?.getTime() ?? null,
    lastUsedAt: lastUsedAt?.getTime() ?? null,
  };
}

/** A token that is made with another does not outlive it. */
function expiry(days: number | null | undefined, latest: Date | undefined): Date | undefined {
  const asked = days ? new Date(Date.now() + days * 86_400_000) : undefined;
  return asked && !(latest && latest < asked) ? asked : latest;
}

/** The secret is returned only now, because only its hash is stored. */
export async function createToken(
  ctx: Context,
  raw: unknown,
): Promise<{ token: Token; secret: string; warnings: string[] }> {
  refuseProtections(raw);
  const { name, expiresInDays, team, ...input } = parseInput(createTokenInput, raw);
  requireAccount(ctx);
  const project = input.project
    ? await requireProject(ctx, { team, project: input.project }, LOOK_UP)
    : undefined;
  const permissions = TOKEN_PERMISSIONS.filter((one) => input.permissions?.includes(one));
  const teams = project ? [project.team] : await callerTeams(ctx);
  const warnings = permissions.flatMap((permission) => uselessPermission(permission, teams) ?? []);
  const secret = newSecret();
  return ctx.db.$transaction(async (tx) => {
    const row = await tx.apiToken.create({
      data: {
        ...tokenColumns(secret),
        userId: ctx.actor.userId,
        name,
        projectId: project?.id,
        permissions,
        expiresAt: expiry(expiresInDays, ctx.actor.tokenExpiresAt),
      },
      include: INCLUDE,
    });
    await audit(tx, ctx, {
      action: "token.create",
      details: { id: row.id, name, project: project?.name, team: project?.team.name, permissions },
    });
    return { token: toToken(row), secret, warnings };
  });
}

export async function listTokens(ctx: Context): Promise<Token[]> {
  requireAccount(ctx);
  const rows = await ctx.db.apiToken.findMany({
    where: { userId: ctx.actor.userId },
    include: INCLUDE,
    orderBy: { createdAt: "desc" },
  });
  return rows.map(toToken);
}

export async function revokeToken(ctx: Context, raw: unknown): Promise<void> {
  const { id } = parseInput(revokeTokenInput, raw);
  requireAccount(ctx);
  const where = { id, userId: ctx.actor.userId };
  await ctx.db.$transaction(async (tx) => {
    const token = await tx.apiToken.findFirst({ where, select: { name: true } });
    const { count } = await tx.apiToken.deleteMany({ where });
    if (count === 0) throw new SelvedgeError("not_found", "You have no such token.");
    await audit(tx, ctx, { action: "token.revoke", details: { id, ...token } });
  });
}
