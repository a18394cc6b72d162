import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, expect, test } from "vitest";
import { useFrontedSite } from "../support/fronted-site";
import { thorough } from "../support/thorough";
import { vercelCli } from "./vercel-cli";

const site = useFrontedSite();
const linkOf = ({ cwd }) => JSON.parse(readFileSync(join(cwd, ".vercel/project.json"), "utf8"));
let vercel;

beforeAll(async () => {
  vercel = vercelCli(site.instance);
  await vercel.ok("link", "--yes", "--project", "default");
});

test("link ties a folder to a project, and creates one that does not exist", async () => {
  expect(linkOf(vercel)).toMatchObject({
    projectId: site.instance.projectId,
    orgId: site.instance.teamId,
  });
  const elsewhere = vercelCli(site.instance);
  await elsewhere.ok("link", "--yes", "--project", "made-by-link", "--scope", "main");
  expect((await site.instance.api("GET", "/v9/projects/made-by-link")).json.id).toBe(
    linkOf(elsewhere).projectId,
  );
});

test.each([
  ["invalidate --tag other,caf%C3%A9", "STALE v1"],
  ["dangerously-delete --tag caf%C3%A9", "REVALIDATED v2"],
  ["dangerously-delete --tag caf%C3%A9 --revalidation-deadline-seconds 600", "STALE v1"],
  ["purge --type data", "HIT v1"],
  ["purge --type cdn", "MISS v2"],
  ["purge", "MISS v2"],
])("after cache %s, every region says %s", async (words, expected) => {
  const read = await site.warmPage(["menu", "caf%C3%A9"]);
  await vercel.ok("cache", ...words.split(" "), "--yes");
  expect(await read()).toBe(expected);
});

test.each([
  ["invalidate", "STALE red"],
  ["dangerously-delete", "REVALIDATED blue"],
])("after cache %s --srcimg, the image is %s and pages stay", async (verb, expected) => {
  const source = `/${verb}.png`;
  const read = await site.warmPage([source]);
  const see = await site.warmImage(source);
  await vercel.ok("cache", verb, "--srcimg", source, "--yes");
  expect([await see(), await read()]).toEqual([`${expected} png 64x32`, "HIT v1"]);
});

test("the history names the CLI, and a refusal reaches its user", async () => {
  await vercel.ok("cache", "invalidate", "--tag", "named", "--yes");
  const { purges } = (await site.instance.api("GET", "/api/selvedge/projects/default/purges")).json;
  expect(purges[0]).toMatchObject({
    values: ["named"],
    actor: { via: "cli", tokenName: "SELVEDGE_TOKEN" },
  });
  const refused = await vercel.run("cache", "invalidate", "--tag", "x".repeat(257), "--yes");
  expect([refused.code, refused.stdout + refused.stderr]).toEqual([
    1,
    expect.stringContaining("256 characters"),
  ]);
});

test("whoami, teams ls and project ls read the account", async () => {
  expect((await vercel.ok("whoami", "--format", "json")).json).toMatchObject({
    username: "owner",
    team: { slug: "main" },
  });
  expect((await vercel.ok("teams", "ls", "--format", "json")).json.teams).toMatchObject([
    { id: site.instance.teamId },
  ]);
  expect((await vercel.ok("project", "ls", "--format", "json")).json.projects).toContainEqual(
    expect.objectContaining({ name: "default", latestProductionUrl: "https://default.localhost" }),
  );
});

thorough("teams add, invite, switch and members, and project add", async () => {
  const other = vercelCli(site.instance);
  await other.ok("teams", "add", "--slug", "north", "--name", "North Studio");
  const taken = await other.run("teams", "add", "--slug", "north", "--name", "Again");
  expect(taken.json.reason).toBe("slug_unavailable");
  await other.ok("teams", "invite", "a@example.test", "--scope", "north");
  expect((await other.ok("teams", "switch", "north")).stderr).toContain("North Studio");
  expect((await other.ok("teams", "members", "--scope", "north")).stderr).toContain("owner");
  await other.ok("project", "add", "blog", "--scope", "north");

  const read = async (path) => (await site.instance.api("GET", path)).json;
  expect((await read("/teams/north/members")).emailInviteCodes).toMatchObject([
    { email: "a@example.test", role: "MEMBER" },
  ]);
  expect((await read("/projects?slug=north")).projects).toMatchObject([{ name: "blog" }]);
});

test("project protection turns sign-in on, makes a secret, and shows both", async () => {
  await site.instance.api("POST", "/v9/projects", { name: "locked" });
  await vercel.ok("project", "protection", "enable", "locked", "--sso", "--protection-bypass");
  const { json } = await vercel.ok("project", "protection", "locked");
  expect(json.ssoProtection).toEqual({ deploymentType: "prod_deployment_urls_and_all_previews" });
  expect(Object.values(json.protectionBypass)).toMatchObject([{ scope: "automation-bypass" }]);
});

thorough("webhooks are created, listed, inspected and removed", async () => {
  // With a description of the API in its cache, it does not ask Vercel for the events' names.
  const cached = { fetchedAt: Date.now(), spec: { paths: {} } };
  writeFileSync(join(vercel.home, "openapi-spec.json"), JSON.stringify(cached));
  const json = async (...words) => JSON.parse((await vercel.ok("webhooks", ...words)).stdout);
  const url = `${site.origin.url}/hook`;
  const { id } = (await json("create", url, "--event", "deployment.promoted")).webhook;
  expect((await json("ls")).webhooks).toMatchObject([{ id, url, events: ["deployment.promoted"] }]);
  expect((await json("get", id)).webhook).toMatchObject({ id, url });
  await vercel.ok("webhooks", "rm", id, "--yes");
  expect((await site.instance.api("GET", "/v1/webhooks")).json).toEqual([]);
});
