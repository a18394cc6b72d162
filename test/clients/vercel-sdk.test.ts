import { Vercel } from "@vercel/sdk";
import { expect, test } from "vitest";
import { useFrontedSite } from "../support/fronted-site";
import { TOKEN } from "../support/instance";

const site = useFrontedSite();
const sdk = (bearerToken = TOKEN) => new Vercel({ bearerToken, serverURL: site.instance.url });

test.each([
  ["invalidateByTags", { tags: ["a"] }, "STALE v1"],
  ["invalidateByTags", { tags: "b,a", target: "production" }, "STALE v1"],
  ["invalidateByTags", { tags: ["a"], target: "preview" }, "HIT v1"],
  ["dangerouslyDeleteByTags", { tags: ["a"] }, "REVALIDATED v2"],
  ["dangerouslyDeleteByTags", { tags: ["a"], revalidationDeadlineSeconds: 600 }, "STALE v1"],
])("after edgeCache.%s with %j, every region says %s", async (call, requestBody, expected) => {
  const read = await site.warmPage(["a"]);
  await sdk().edgeCache[call]({
    projectIdOrName: site.instance.projectId,
    teamId: site.instance.teamId,
    requestBody,
  });
  expect(await read()).toBe(expected);
});

test.each([
  ["invalidateBySrcImages", "STALE red png 64x32"],
  ["dangerouslyDeleteBySrcImages", "REVALIDATED blue png 64x32"],
])("after edgeCache.%s, the image is %s", async (call, expected) => {
  const source = `/${call}.png`;
  const see = await site.warmImage(source);
  await sdk().edgeCache[call]({
    projectIdOrName: site.instance.projectId,
    requestBody: { srcImages: [source] },
  });
  expect(await see()).toBe(expected);
});

test("it reads the user, the team and its members", async () => {
  const { teamId } = site.instance;
  expect(await sdk().user.getAuthUser()).toMatchObject({
    user: { username: "owner", defaultTeamId: teamId },
  });
  expect(await sdk().teams.getTeams({})).toMatchObject({ teams: [{ id: teamId, slug: "main" }] });
  expect(await sdk().teams.getTeam({ teamId })).toMatchObject({
    id: teamId,
    membership: { role: "OWNER" },
  });
  expect(await sdk().teams.getTeamMembers({ teamId })).toMatchObject({
    members: [{ username: "owner", role: "OWNER" }],
  });
  await expect(sdk("wrong").user.getAuthUser()).rejects.toMatchObject({ statusCode: 403 });
});

test("it creates, renames, lists and deletes a project", async () => {
  const { projects } = sdk();
  const names = async () =>
    (await projects.getProjects({ slug: "main" })).projects.map(({ name }) => name);
  const { id } = await projects.createProject({ requestBody: { name: "made-by-sdk" } });
  await projects.updateProject({ idOrName: id, requestBody: { name: "renamed" } });
  expect(await names()).toEqual(["renamed", "default"]);
  await projects.deleteProject({ idOrName: "renamed" });
  expect(await names()).toEqual(["default"]);
  expect(await projects.getProject({ idOrName: "default" })).toMatchObject({
    id: site.instance.projectId,
  });
});

test("it creates, renames, invites to and deletes a team", async () => {
  const { teams } = sdk();
  const { id: teamId } = await teams.createTeam({ slug: "north" });
  expect(await teams.patchTeam({ teamId, requestBody: { name: "North" } })).toMatchObject({
    name: "North",
  });
  expect(
    await teams.inviteUserToTeam({ teamId, requestBody: [{ email: "a@example.test" }] }),
  ).toMatchObject({ email: "a@example.test", role: "VIEWER" });
  const { members, emailInviteCodes } = await teams.getTeamMembers({ teamId });
  const [{ uid }] = members;
  await teams.deleteTeamInviteCode({ teamId, inviteId: emailInviteCodes[0].id });
  expect(await teams.updateTeamMember({ teamId, uid, requestBody: { role: "OWNER" } })).toEqual({
    id: teamId,
  });
  await expect(teams.removeTeamMember({ teamId, uid })).rejects.toThrow("needs an owner");
  await teams.deleteTeam({ teamId, requestBody: {} });
  await expect(teams.getTeam({ teamId })).rejects.toMatchObject({ statusCode: 404 });
});

test("it protects a project, and makes a secret that gets past that", async () => {
  const { projects } = sdk();
  const ssoProtection = { deploymentType: "all" };
  const { id: idOrName } = await projects.createProject({
    requestBody: { name: "locked", ssoProtection },
  });
  await site.instance.api("POST", `/api/selvedge/projects/${idOrName}/deployments`, {
    originUrl: site.origin.url,
    environment: "production",
  });
  const addresses = [{ value: "203.0.113.0/24", note: "Office" }];
  const trustedIps = { deploymentType: "production", addresses, protectionMode: "exclusive" };
  const passwordProtection = { deploymentType: "preview", password: "open-sesame" };
  const requestBody = { trustedIps, passwordProtection };
  const updated = await projects.updateProject({ idOrName, requestBody });
  expect(updated).toMatchObject({ ssoProtection, trustedIps, passwordProtection: {} });

  const { protectionBypass } = await projects.updateProjectProtectionBypass({
    idOrName,
    requestBody: { generate: { note: "CI" } },
  });
  const [[secret, bypass]] = Object.entries(protectionBypass);
  expect(bypass).toMatchObject({ scope: "automation-bypass", note: "CI", isEnvVar: true });
  site.origin.reply("/locked", { body: "inside" });
  const status = async (more) =>
    (await site.instance.get("/locked", { host: "locked.localhost", ...more })).status;
  expect([await status({}), await status({ "x-vercel-protection-bypass": secret })]).toEqual([
    401, 200,
  ]);
});

test("webhooks are created, listed, read and deleted, beside one with an event that the SDK does not know", async () => {
  const { instance, origin } = site;
  const { webhooks } = sdk();
  const requestBody = {
    url: `${origin.url}/hook`,
    events: ["deployment.created"],
    projectIds: [instance.projectId],
  };
  const { id, secret } = await webhooks.createWebhook({ requestBody });
  expect(secret).toMatch(/\w{20}/);
  const own = { url: requestBody.url, events: ["firewall.published", "alerts.triggered"] };
  expect((await instance.api("POST", "/v1/webhooks", own)).json).toMatchObject({
    selvedgeEvents: ["firewall.published"],
  });
  expect(await webhooks.getWebhooks({ projectId: instance.projectId })).toMatchObject([
    { id, ownerId: instance.teamId, ...requestBody },
    { events: ["alerts.triggered"] },
  ]);
  expect((await instance.api("GET", `/v1/webhooks/${id}`)).text).not.toContain(secret);
  expect(await webhooks.getWebhook({ id })).toMatchObject(requestBody);
  await webhooks.deleteWebhook({ id });
  await expect(webhooks.getWebhook({ id })).rejects.toMatchObject({ statusCode: 404 });
  await expect(
    webhooks.createWebhook({ requestBody: { ...requestBody, events: ["budget.reached"] } }),
  ).rejects.toThrow("budget.reached");
});
