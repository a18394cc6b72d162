import { expect, test } from "vitest";
import { randomLabel } from "@/lib/control/base/ids";
import { purgeCache } from "@/lib/control/cdn/cache/purge-cache";
import { startControlPlane } from "@/test/support/control-plane";
import { createTeam } from "./write-team";

const purge = { selector: "tags", mode: "invalidate", tags: ["t"] };

test("a project's id does not open it through another team, or with none named", async () => {
  const { project, newUser } = await startControlPlane();
  const outsider = await newUser("Outsider");
  const own = await createTeam(outsider, { slug: `other-${randomLabel(8)}` });
  await expect(
    purgeCache(outsider, { ...purge, project: project.id, team: own.id }),
  ).rejects.toMatchObject({ code: "not_found" });
  await expect(purgeCache(outsider, { ...purge, project: project.id })).rejects.toMatchObject({
    code: "forbidden",
  });
});

test("a refusal says which roles it takes", async () => {
  const { project, newMember } = await startControlPlane();
  await expect(
    purgeCache(await newMember("DEVELOPER"), { ...purge, project: project.id }),
  ).rejects.toThrow(
    "The Developer role may not purge production. That takes the Owner or Member role.",
  );
});

test("purges that come together are each judged by their own caller, token and environment", async () => {
  const { ctx, project, newMember } = await startControlPlane();
  const developer = await newMember("DEVELOPER");
  const narrowed = { ...ctx, actor: { ...ctx.actor, narrowing: { permissions: ["team:read"] } } };
  const calls = [
    [ctx, {}],
    [developer, { target: "preview" }],
    [developer, {}],
    [narrowed, {}],
    [ctx, { team: "no-such-team" }],
    [ctx, { project: "no-such-project" }],
  ];
  const results = await Promise.allSettled(
    calls.map(([caller, more]) => purgeCache(caller, { ...purge, project: project.id, ...more })),
  );
  expect(results.map(({ reason }) => reason?.code ?? "purged").join(" ")).toBe(
    "purged purged forbidden forbidden not_found not_found",
  );
});
