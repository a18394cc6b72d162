import { putRules } from "@/lib/control/cdn/rules/edit-rules";
import { changeVersion } from "@/lib/control/cdn/rules/publish-rules";
import { rulesOf } from "./rules";

/** Makes bare routes the whole staged version of the test's project. */
export async function stageRules({ ctx, project }, routes) {
  const input = { project: project.id, routes: rulesOf(routes), overwrite: true };
  return (await putRules(ctx, input)).value;
}

export async function publishRules(plane, routes) {
  const { version } = await stageRules(plane, routes);
  await changeVersion(plane.ctx, { project: plane.project.id, id: version.id, action: "promote" });
}
