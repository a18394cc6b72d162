import { expect, test } from "vitest";
import { advanceClock } from "@/lib/changes/clock";
import { randomLabel } from "@/lib/core/ids";
import { sendRequest } from "@/lib/inspect/send-request";
import { createProject } from "@/lib/projects/create-project";
import { deleteProject } from "@/lib/projects/delete-project";
import { createDeployment, listDeployments } from "@/lib/projects/deploy";
import { getProject, listProjects } from "@/lib/projects/read-projects";
import { updateProject } from "@/lib/projects/update-project";
import { listPurges } from "@/lib/purge/list-purges";
import { purgeCache } from "@/lib/purge/purge-cache";
import { startControlPlane } from "@/test/support/control-plane";
import { getTeam, listMembers } from "./read-teams";
import { createTeam, updateTeam } from "./write-team";

const EVERYONE = "VIEWER BILLING DEVELOPER MEMBER OWNER";
const purge = { selector: "tags", mode: "invalidate", tags: ["t"] };

// Written out, not derived from the table, so that a slip in the table fails here.
const CASES = [
  [getTeam, {}, EVERYONE],
  [listMembers, {}, EVERYONE],
  [listProjects, {}, EVERYONE],
  [getProject, {}, EVERYONE],
  [listDeployments, {}, EVERYONE],
  [listPurges, {}, EVERYONE],
  [sendRequest, {}, EVERYONE],
  [purgeCache, { ...purge, target: "preview" }, "DEVELOPER MEMBER OWNER"],
  [purgeCache, { ...purge, target: "production" }, "MEMBER OWNER"],
  [purgeCache, purge, "MEMBER OWNER"],
  [purgeCache, { selector: "all", mode: "delete" }, "MEMBER OWNER"],
  [createDeployment, { environment: "preview" }, "DEVELOPER MEMBER OWNER"],
  [createDeployment, { environment: "production" }, "MEMBER OWNER"],
  [createProject, {}, "MEMBER OWNER"],
  [updateProject, {}, "MEMBER OWNER"],
  [updateTeam, {}, "OWNER"],
  [advanceClock, { milliseconds: 1 }, "OWNER"],
  [deleteProject, {}, "OWNER"],
];

test("each operation lets in just the roles that it should, and no owner of another team", async () => {
  const { team, project, origin, newMember, newUser } = await startControlPlane({
    testClock: true,
  });
  const outsider = await newUser("Outsider");
  await createTeam(outsider, { slug: `other-${randomLabel(8)}` });
  const callers = [outsider];
  for (const role of EVERYONE.split(" ")) callers.push(await newMember(role));

  for (const [operation, input, allowed] of CASES) {
    const admitted = [];
    for (const caller of callers) {
      const common = {
        team: team.slug,
        project: project.id,
        name: `n${randomLabel(8)}`,
        originUrl: origin.url,
      };
      await operation(caller, { ...common, ...input }).then(
        () => admitted.push(caller.actor.name),
        (error) => expect(error).toMatchObject({ code: "forbidden" }),
      );
    }
    expect(admitted.join(" "), `${operation.name} ${JSON.stringify(input)}`).toBe(allowed);
  }
});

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
