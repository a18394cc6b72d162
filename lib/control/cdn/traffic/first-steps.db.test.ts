import { expect, test } from "vitest";
import { purgeCache } from "@/lib/control/cdn/cache/purge-cache";
import { createProject } from "@/lib/control/cdn/projects/write-projects";
import { startControlPlane } from "@/test/support/control-plane";
import { page } from "@/test/support/origin";
import { readFirstSteps } from "./read-first-steps";

const NONE = { deployed: false, requested: false, hit: false, purged: false, obstacle: null };

test("each step is ticked by the project's own records and traffic", async () => {
  const { ctx, project, origin, get } = await startControlPlane();
  const read = ({ id } = project) => readFirstSteps(ctx, { project: id });
  expect(await read()).toEqual({ ...NONE, deployed: true });

  origin.reply('/"HIT":1', { status: 200, body: "no lifetime" });
  await get('/"HIT":1');
  expect(await read()).toMatchObject({ requested: true, hit: false, obstacle: "no-lifetime" });

  origin.reply("/", page("home", ["home"]));
  await get("/");
  expect(await read()).toMatchObject({ hit: false });
  await get("/");
  expect(await read()).toMatchObject({ hit: true, purged: false, obstacle: null });
  await purgeCache(ctx, { project: project.id, selector: "tags", tags: ["home"], mode: "delete" });
  expect(await read()).toMatchObject({ purged: true });

  const { value: other } = await createProject(ctx, { name: `${project.name}-2` });
  expect(await read(other)).toEqual(NONE);
});
