import { expect, onTestFinished, test } from "vitest";
import { removeMember } from "@/lib/control/accounts/teams/change-members";
import { storeFrontDoor } from "@/lib/control/base/changes/front-door";
import { randomLabel } from "@/lib/control/base/ids";
import { startControlPlane } from "@/test/support/control-plane";
import { send } from "@/test/support/http";
import { page } from "@/test/support/origin";
import { startDns } from "@/test/support/pebble";
import { BYPASS, cookieOf, passwordForm, SECRET } from "@/test/support/protection";
import { pullEnvironment } from "../apps/app-environment";
import { purgeCache } from "../cache/purge-cache";
import { readWarming, warmPurge } from "../cache/warm-purge";
import { createDeployment } from "../deployments/deploy";
import { addDomain } from "../domains/write-domains";
import { inspectUrl } from "../inspect/inspect-url";
import { sendRequest } from "../inspect/send-request";
import { createProject, updateProject } from "../projects/write-projects";
import { authoriseVisit } from "./authorise-visit";
import { updateBypassSecrets, visibleSecrets } from "./bypass-secrets";

const ALL = { deploymentType: "all" };

async function start(protection) {
  const plane = await startControlPlane();
  const { ctx, project, origin, get } = plane;
  origin.reply("/", page("secret", ["a"]));
  async function call(operation, input = {}, caller = ctx) {
    const result = await operation(caller, { project: project.id, ...input });
    return result.value ?? result;
  }
  await storeFrontDoor(plane.db, { dashboardUrl: ctx.settings.url }, true);
  await call(updateProject, protection);

  /** Goes as far as the dashboard, in a browser of its own. */
  async function beginSignIn() {
    const away = await get("/_selvedge/protection/sign-in?next=%2Fdeep%3Fa%3D1");
    const { origin, pathname, searchParams } = new URL(away.headers.location);
    expect(origin + pathname).toBe(`${ctx.settings.url}/protected`);
    return { cookie: cookieOf(away), asked: Object.fromEntries(searchParams) };
  }
  const comeBack = ({ url }, headers) => get(url.slice(new URL(url).origin.length), headers);
  const status = async (headers = {}) => (await get("/", headers)).status;
  return { ...plane, call, beginSignIn, comeBack, status };
}

test("a member signs in by way of the dashboard, until they leave the team", async () => {
  const plane = await start({ ssoProtection: ALL });
  const { ctx, team, call, beginSignIn, comeBack, status } = plane;
  const viewer = await plane.newMember("VIEWER");
  const [{ cookie, asked }, other] = [await beginSignIn(), await beginSignIn()];
  expect((await authoriseVisit(await plane.newUser("Stranger"), asked)).kind).toBe("stranger");

  const visit = await authoriseVisit(viewer, asked);
  const code = new URL(visit.url).searchParams.get("code");
  expect(await status({ cookie: `selvedge.pass=${code}` })).toBe(401);
  const host = plane.project.production.hostname;
  for (const headers of [{}, { cookie: other.cookie }, { cookie, host }])
    expect((await comeBack(visit, headers)).status).toBe(401);
  // A site under the same domain can set cookies of this name.
  const planted = `selvedge.visit=junk; selvedge.visit=${"a".repeat(43)}`;
  const back = await comeBack(visit, { cookie: `${planted}; ${cookie}` });
  expect(back).toMatchObject({ status: 303, headers: { location: "/deep?a=1" } });
  const pass = { cookie: cookieOf(back) };
  await call(updateProject, { ssoProtection: ALL, allowCacheBypass: false });
  expect(await status(pass)).toBe(200);

  await removeMember(ctx, { team: team.id, userId: viewer.actor.userId });
  expect([await status(pass), (await comeBack(visit, { cookie })).status]).toEqual([401, 401]);
  expect((await authoriseVisit(viewer, asked)).kind).toBe("stranger");
});

test("a code goes nowhere but to the project's own names at the edge", async () => {
  const { ctx, db, project, edgePort, beginSignIn } = await start({ ssoProtection: ALL });
  const { asked } = await beginSignIn();
  const [own] = project.hostnames;
  const answerUnknown = (answersUnknownHosts) =>
    db.project.update({ where: { id: project.id }, data: { answersUnknownHosts } });
  await answerUnknown(true);
  const kinds = [];
  for (const site of [
    `http://${own}:${edgePort}`,
    "https://other.test",
    `http://${own}:1`,
    `http://${own}@other.test`,
    `javascript://${own}`,
  ])
    kinds.push((await authoriseVisit(ctx, { ...asked, site })).kind);
  await answerUnknown(false);
  expect(kinds).toEqual(["member", ...Array(4).fill("bad-link")]);
});

test("at a name that only a wildcard covers, a member is asked before the code is sent", async () => {
  const { ctx, call, edgePort, beginSignIn } = await start({ ssoProtection: ALL });
  const { asked } = await beginSignIn();
  const apex = `${randomLabel(8)}.test`;
  for (const name of [`*.${apex}`, `www.${apex}`]) await call(addDomain, { name });
  const visit = (label) =>
    authoriseVisit(ctx, { ...asked, site: `http://${label}.${apex}:${edgePort}` });
  expect(await visit("blog")).toMatchObject({ kind: "unlisted", host: `blog.${apex}:${edgePort}` });
  expect((await visit("www")).kind).toBe("member");
});

test("so is a member at a domain whose DNS does not lead here", async () => {
  const { ctx, call, edgePort, beginSignIn } = await start({ ssoProtection: ALL });
  const { asked } = await beginSignIn();
  const name = `${randomLabel(8)}.test`;
  await call(addDomain, { name });
  const { server, point, stop } = await startDns();
  onTestFinished(stop);
  const settings = { ...ctx.settings, dns: { server, publicAddresses: ["127.0.0.1"] } };
  const visit = () =>
    authoriseVisit({ ...ctx, settings }, { ...asked, site: `http://${name}:${edgePort}` });
  await point(name, "127.0.0.2");
  expect(await visit()).toMatchObject({ kind: "unlisted", domain: name });
  await point(name);
  expect((await visit()).kind).toBe("member");
});

test("a project may be sent back with its secrets, and not with others", async () => {
  const { call, status } = await start({ ssoProtection: ALL });
  await call(updateBypassSecrets, { generate: { secret: SECRET } });
  const read = await call(visibleSecrets);
  const updated = await call(updateProject, { ...read, allowCacheBypass: false });
  expect([updated.allowCacheBypass, await status(BYPASS)]).toEqual([false, 200]);
  await call(createProject, { ...read, name: randomLabel(12) });
  for (const protectionBypass of [{}, { [randomLabel(32)]: {} }])
    await expect(call(updateProject, { protectionBypass })).rejects.toThrow("protection-bypass");
});

test("a password is never read back or stored, and a new one withdraws the old one's passes", async () => {
  const { db, call, project, edgePort, status } = await start({});
  await expect(call(updateProject, { name: "x", passwordProtection: ALL })).rejects.toThrow(
    "Enter a password",
  );
  const set = (more) => call(updateProject, { passwordProtection: { ...ALL, ...more } });
  const enter = (password) =>
    send(
      edgePort,
      "/_selvedge/protection/password",
      passwordForm(password, { host: project.hostnames[0] }),
    );
  const updated = await set({ password: "open-sesame" });
  expect([updated.name, updated.passwordProtection]).toEqual([project.name, ALL]);
  const pass = { cookie: cookieOf(await enter("open-sesame")) };
  await set({});
  expect([await status(), await status(pass)]).toEqual([401, 200]);
  await set({ password: "close-sesame" });
  expect([await status(pass), (await enter("open-sesame")).status]).toEqual([401, 401]);

  await call(updateBypassSecrets, { generate: { secret: SECRET } });
  const stored = await Promise.all([
    db.project.findMany({ select: { protection: true } }),
    db.change.findMany({ select: { payload: true } }),
    db.auditEvent.findMany({ select: { details: true } }),
  ]);
  expect(JSON.stringify(stored)).not.toMatch(new RegExp(`-sesame|${SECRET}`));
  await call(updateProject, { passwordProtection: null });
  expect(await status()).toBe(200);
});

test.each([
  [{ ssoProtection: { deploymentType: "production" } }, "Use one of preview"],
  [{ ssoProtection: { ...ALL, roles: ["OWNER"] } }, "roles"],
  [{ trustedIps: { ...ALL, protectionMode: "additional", addresses: [] } }, "at least one"],
  [
    { trustedIps: { ...ALL, protectionMode: "additional", addresses: [{ value: "10.0.0/33" }] } },
    '"10.0.0/33" is not an address',
  ],
])("%j is refused", async (input, words) => {
  await expect(start(input)).rejects.toThrow(words);
});

test("bypass secrets are added, replaced and revoked, and only editors see them", async () => {
  const { call, status, newMember } = await start({ ssoProtection: ALL });
  const change = async (input) => (await call(updateBypassSecrets, input)).protectionBypass;
  const variable = async (caller = undefined) =>
    (await call(pullEnvironment, { environment: "preview" }, caller)).env
      .VERCEL_AUTOMATION_BYPASS_SECRET;
  const [first] = Object.keys(await change({}));
  await change({ generate: { secret: SECRET, note: "CI" } });
  expect([await status(BYPASS), await variable()]).toEqual([200, first]);
  await change({ update: { secret: SECRET, isEnvVar: true } });
  expect(await variable()).toBe(SECRET);

  const developer = await newMember("DEVELOPER");
  expect([await variable(developer), await call(visibleSecrets, {}, developer)]).toEqual([
    undefined,
    {},
  ]);
  const replaced = await change({ revoke: { secret: SECRET, regenerate: true } });
  expect([await status(BYPASS), replaced[await variable()].note]).toEqual([401, "CI"]);
  await expect(change({ revoke: { secret: SECRET, regenerate: false } })).rejects.toThrow(
    "no such",
  );
});

test("the project's own probes, traces and warming get in", async () => {
  const { call, origin } = await start({ ssoProtection: ALL });
  expect((await call(sendRequest, {})).regions[0]).toMatchObject({ body: { preview: "secret" } });
  expect(JSON.stringify(await call(inspectUrl, { url: "/" }))).toContain('"result":"HIT"');
  const { id } = await call(purgeCache, { mode: "delete", selector: "tags", tags: ["a"] });
  const fetched = origin.count("/");
  await call(warmPurge, { purge: id, perSecond: 100 });
  const state = async () => (await call(readWarming, { purge: id })).warming.state;
  await expect.poll(state).not.toBe("running");
  expect(origin.count("/")).toBeGreaterThan(fetched);
});

test("a public install protects a new project's previews, and a domain that leads to one", async () => {
  const { ctx, origin, edgePort } = await start({});
  const dialPolicy = { privateRanges: ["127.0.0.1"] };
  const onPublic = { ...ctx, settings: { ...ctx.settings, dialPolicy } };
  const create = async (caller, more = {}) =>
    (await createProject(caller, { name: randomLabel(12), originUrl: origin.url, ...more })).value;
  expect((await create(ctx)).ssoProtection).toBe(null);
  expect((await create(onPublic, { ssoProtection: null })).ssoProtection).toBe(null);
  const { id: project, hostnames } = await create(onPublic);
  const { value: preview } = await createDeployment(ctx, { project, originUrl: origin.url });
  const name = `${randomLabel(8)}.test`;
  await addDomain(ctx, { project, name, deploymentId: preview.id });
  const statuses = [];
  for (const host of [hostnames[0], preview.hostname, name])
    statuses.push((await send(edgePort, "/", { headers: { host } })).status);
  expect(statuses).toEqual([200, 401, 401]);
});
