import { expect, test } from "vitest";
import { startControlPlane } from "@/test/support/control-plane";
import { publishRules, stageRules } from "@/test/support/publish-rules";
import { transform } from "@/test/support/rules";
import { createDeployment } from "../deployments/deploy";
import { findVariableUses } from "./variable-uses";

test("each variable's live rules, staged rules and deployed routes are named, once each", async () => {
  const plane = await startControlPlane();
  const { ctx, project, origin } = plane;
  const proxy = { src: "/a", dest: "$API/a", env: ["API", "LISTED_ONLY"] };
  await publishRules(plane, [proxy, { src: "/b", headers: { x: "$OLD $UNLISTED" }, env: ["OLD"] }]);
  const signs = {
    ...transform("request.headers", "set", "x-key", "$key/$API"),
    env: ["key", "API"],
  };
  await stageRules(plane, [proxy, { src: "/b", transforms: [signs] }]);
  const config = JSON.stringify({ routes: [{ src: "^/c$", dest: "$API/c", env: ["API"] }] });
  for (const environment of ["production", "preview"])
    await createDeployment(ctx, {
      project: project.id,
      originUrl: origin.url,
      environment,
      config,
    });

  expect(Object.fromEntries(await findVariableUses(ctx.db, project.id))).toEqual({
    API: ["r0", "r1 (staged)", "vercel.json route ^/c$"],
    OLD: ["r1"],
    key: ["r1 (staged)"],
  });
});
