import { expect, test } from "vitest";
import { randomLabel } from "@/lib/control/base/ids";
import { purgeCache } from "@/lib/control/cdn/cache/purge-cache";
import { listPurges } from "@/lib/control/cdn/cache/purge-history";
import { listProjects } from "@/lib/control/cdn/projects/read-projects";
import { createProject, deleteProject } from "@/lib/control/cdn/projects/write-projects";
import { startControlPlane } from "@/test/support/control-plane";
import { createTeam } from "../teams/write-team";
import { createToken, listTokens, revokeToken } from "./manage-tokens";
import { verifyToken } from "./verify-token";

const INVALID = { code: "forbidden", details: { invalidToken: true } };

test("a token is stored hashed, stands for its maker, and ends when they revoke it", async () => {
  const { ctx, db, newMember } = await startControlPlane();
  const { token, secret } = await createToken(ctx, { name: "CMS" });
  expect(secret).toMatch(/^\w{44}$/);
  const stored = [
    await db.apiToken.findMany(),
    await db.auditEvent.findMany({ select: { details: true } }),
  ];
  expect(JSON.stringify(stored)).not.toContain(secret.slice(4, -4));
  expect(await verifyToken(db, secret)).toEqual({
    userId: ctx.actor.userId,
    name: "Owner",
    tokenName: "CMS",
  });
  expect(await listTokens(ctx)).toEqual([{ ...token, lastUsedAt: expect.any(Number) }]);

  const colleague = await newMember("OWNER");
  expect(await listTokens(colleague)).toEqual([]);
  await expect(revokeToken(colleague, { id: token.id })).rejects.toMatchObject({
    code: "not_found",
  });
  await revokeToken(ctx, { id: token.id });
  await expect(verifyToken(db, secret)).rejects.toMatchObject(INVALID);
});

test("a token names its project's team, and warns of what no role within its reach allows", async () => {
  const { team, project, newMember } = await startControlPlane();
  const developer = await newMember("DEVELOPER");
  const purger = { name: "CMS", permissions: ["purge:production", "purge:preview"] };
  const warnings = [
    `This token cannot purge production while your role is Developer in ${team.name}. That takes the Owner or Member role.`,
  ];
  expect(await createToken(developer, purger)).toMatchObject({ warnings, token: { team: null } });
  await createTeam(developer, { slug: `own-${randomLabel(8)}` });
  expect(await createToken(developer, purger)).toMatchObject({ warnings: [] });
  expect(await createToken(developer, { ...purger, project: project.id })).toMatchObject({
    warnings,
    token: { team: { slug: team.slug } },
  });
});

test("an expired token is refused", async () => {
  const { ctx, db } = await startControlPlane();
  const { token, secret } = await createToken(ctx, { name: "Short", expiresInDays: 7 });
  expect(Math.round((token.expiresAt - token.createdAt) / 86_400_000)).toBe(7);
  await db.apiToken.update({
    where: { id: token.id },
    data: { expiresAt: new Date(Date.now() - 1) },
  });
  await expect(verifyToken(db, secret)).rejects.toMatchObject({
    ...INVALID,
    message: "The token has expired.",
  });
});

async function callerWith(ctx, input) {
  const { secret } = await createToken(ctx, { name: "Narrow", ...input });
  return { ...ctx, actor: { ...(await verifyToken(ctx.db, secret)), via: "api" }, secret };
}

test("a token narrowed to one project's purges can do that and nothing else", async () => {
  const { ctx, db, project } = await startControlPlane();
  const { value: other } = await createProject(ctx, { name: `other-${randomLabel(8)}` });
  const hook = await callerWith(ctx, { project: project.name, permissions: ["purge:production"] });
  const purge = { selector: "tags", mode: "invalidate", tags: ["t"], target: "production" };

  await purgeCache(hook, { ...purge, project: project.name });
  expect((await listProjects(hook, {})).items.map(({ id }) => id)).toEqual([project.id]);
  for (const attempt of [
    () => purgeCache(hook, { ...purge, project: other.id }),
    () => purgeCache(hook, { ...purge, project: project.id, target: "preview" }),
    () => listPurges(hook, { project: project.id }),
    () => createToken(hook, { name: "Wider" }),
    () => createProject(hook, { name: "more" }),
  ])
    await expect(attempt()).rejects.toMatchObject({ code: "forbidden" });

  await deleteProject(ctx, { project: project.id });
  await expect(verifyToken(db, hook.secret)).rejects.toMatchObject(INVALID);
});

test("a token gives no more than its maker's role, and none that it makes outlives it", async () => {
  const { project, newMember } = await startControlPlane();
  const viewer = await newMember("VIEWER");
  const hopeful = await callerWith(viewer, { permissions: ["project:delete"] });
  await expect(deleteProject(hopeful, { project: project.id })).rejects.toThrow("The Viewer role");

  const brief = await callerWith(viewer, { expiresInDays: 1 });
  const { token } = await createToken(brief, { name: "For ever" });
  expect(token.expiresAt).toBe(brief.actor.tokenExpiresAt.getTime());
});
