import { z } from "zod";
import { audit } from "@/lib/control/base/audit";
import type { Context } from "@/lib/control/base/context";
import { isUniqueViolation } from "@/lib/control/base/db/client";
import { newId } from "@/lib/control/base/ids";
import { parseInput } from "@/lib/control/base/parse-input";
import { displayName } from "@/lib/control/base/schemas";
import { SelvedgeError } from "@/lib/protocol/errors";
import { LOOK_UP, requireAccount, requireTeam, type Team, teamInput } from "./access";

const name = displayName("a name for the team");
const slug = z
  .string({ error: "Enter a slug." })
  .regex(
    /^[a-z][a-z0-9_-]*$/,
    "Start with a letter, and use only lower-case letters, digits, - and _.",
  )
  .max(48, "Use at most 48 characters.")
  .refine((value) => !value.startsWith("team_"), "Only ids start with team_.");

export const createTeamInput = z.object({ slug, name: name.optional() });
export const updateTeamInput = z.object({
  ...teamInput,
  slug: slug.optional(),
  name: name.optional(),
});

/** Vercel's CLI recognises a taken slug by the status 400 and the word "slug". */
function explainTakenSlug(error: unknown): never {
  if (!isUniqueViolation(error)) throw error;
  const message = "Another team has this slug.";
  throw new SelvedgeError("bad_request", message, {
    fields: { slug: message },
    reason: "slug_unavailable",
  });
}

export async function createTeam(ctx: Context, raw: unknown): Promise<Team> {
  const input = parseInput(createTeamInput, raw);
  requireAccount(ctx);
  const { userId } = ctx.actor;
  const id = newId("team");
  const details = { slug: input.slug, name: input.name ?? input.slug };
  await ctx.db
    .$transaction(async (tx) => {
      await tx.team.create({
        data: { id, ...details, creatorId: userId, members: { create: { userId, role: "OWNER" } } },
      });
      await audit(tx, ctx, { action: "team.create", teamId: id, details });
    })
    .catch(explainTakenSlug);
  return requireTeam(ctx, { team: id }, LOOK_UP);
}

export async function updateTeam(ctx: Context, raw: unknown): Promise<Team> {
  const { team, ...details } = parseInput(updateTeamInput, raw);
  const { id } = await requireTeam(ctx, { team }, "team:manage");
  await ctx.db
    .$transaction(async (tx) => {
      await tx.team.update({ where: { id }, data: details });
      await audit(tx, ctx, { action: "team.update", teamId: id, details });
    })
    .catch(explainTakenSlug);
  return requireTeam(ctx, { team: id }, LOOK_UP);
}
