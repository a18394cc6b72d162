import { readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { PURGE_ROUTES } from "@/lib/host/http/serve-purge";
import { useFrontedSite } from "../support/fronted-site";
import { selvedge, TOKEN } from "../support/instance";
import { findRoutes } from "../support/routes";
import { scratchFolder } from "../support/scratch";
import { shellWith } from "../support/shell";

const routes = await findRoutes();
const site = useFrontedSite([], { SELVEDGE_API_CALLS_PER_MINUTE: "100" });
const cli = async (...words) => (await site.instance.cli(...words)).json;

test("login and teams switch are remembered, for that server alone", async () => {
  const config = scratchFolder();
  const saved = async (...words) => (await selvedge([...words, "-Q", config])).json;
  const { url } = site.instance;
  expect((await saved("login", "--api", url, "--token", "wrong")).reason).toBe("forbidden");
  const { onTerminal } = shellWith();
  const { screen } = await onTerminal(`selvedge login --api ${url} -Q ${config}`, [
    ["paste it here", `${TOKEN}\r`],
  ]);
  expect(screen).toContain("Logged in");
  expect(screen).not.toContain(TOKEN);
  expect(statSync(join(config, "selvedge.json")).mode & 0o777).toBe(0o600);
  expect((await saved("whoami", "--api", site.origin.url)).reason).toBe("missing_token");

  await saved("teams", "add", "--slug", "north", "--name", "North");
  const taken = await saved("teams", "add", "--slug", "north", "--name", "Other");
  expect([taken.reason, taken.next[0].command]).toEqual([
    "slug_unavailable",
    `selvedge teams add --name Other --slug <slug> --global-config ${config}`,
  ]);
  await saved("teams", "switch", "north");
  expect((await saved("project", "ls")).projects).toEqual([]);
  await saved("teams", "delete", "north", "--yes");
  expect((await saved("whoami")).team.slug).toBe("main");
  await saved("logout");
  expect((await saved("whoami")).reason).toBe("missing_token");
});

test("an invitation is made, listed and withdrawn, and the activity shows who did it from where", async () => {
  const { invitations } = await cli("teams", "invite", "A@example.test", "--role", "billing");
  expect(invitations).toMatchObject([{ email: "a@example.test", role: "BILLING", mail: "off" }]);
  expect((await cli("teams", "join", invitations[0].url)).message).toContain("is for a@example");
  expect((await cli("teams", "members")).invitations).toHaveLength(1);
  await cli("teams", "remove-member", "a@example.test", "--yes");
  expect((await cli("teams", "leave", "main", "--yes")).message).toContain("needs an owner");

  const from = { via: "cli", tokenName: "SELVEDGE_TOKEN", address: "127.0.0.1" };
  expect((await cli("activity", "--type", "invitation", "--since", "1h")).events).toMatchObject([
    { summary: "Withdrew the invitation of a@example.test", ...from },
    { summary: "Invited a@example.test as Billing", ...from },
  ]);
  const file = join(scratchFolder(), "log.jsonl");
  await cli("activity", "--type", "invitation.create", "--export", file);
  expect(JSON.parse(readFileSync(file, "utf8")).details.role).toBe("BILLING");
});

test("a CMS hook's token purges, does nothing else, and ends when it is revoked", async () => {
  const narrow = ["--project", "default", "--permission", "purge:production"];
  const { secret } = await cli("tokens", "add", "Hook", "--expires", "30d", ...narrow);
  const hook = (...words) => cli(...words, "--token", secret);
  const read = await site.warmPage(["cms"]);
  await hook("cache", "invalidate", "--tag", "cms");
  expect(await read()).toBe("STALE v1");
  expect((await hook("env", "ls")).message).toContain("That takes env:read");
  expect((await cli("tokens", "ls")).tokens[0].lastUsedAt).toEqual(expect.any(Number));
  await cli("tokens", "rm", "Hook", "--yes");
  expect((await hook("cache", "invalidate", "--tag", "cms")).message).toContain("revoked");
});

test("a token that is revoked during a burst of purges makes none from then on", async () => {
  const { secret, token } = (
    await site.instance.api("POST", "/api/selvedge/tokens", { name: "Burst" })
  ).json;
  const path = "/v1/edge-cache/invalidate-by-tags?projectIdOrName=default";
  const purge = async () =>
    (await site.instance.api("POST", path, { tags: ["a"] }, { authorization: `Bearer ${secret}` }))
      .status;
  const before = Array.from({ length: 40 }, purge);
  expect(await Promise.race(before)).toBe(200);
  await site.instance.api("DELETE", `/api/selvedge/tokens/${token.id}`);
  expect(await Promise.all([purge(), purge()])).toEqual([403, 403]);
  await Promise.all(before);
});

test("each purge route that the host answers is one of app/'s", () => {
  const differing = Object.entries(PURGE_ROUTES).filter(
    ([name, handler]) =>
      routes.find(({ method, path }) => `${method} ${path}` === name)?.handler !== handler,
  );
  // In `app/`, this one takes a session too.
  expect(differing.map(([name]) => name)).toEqual(["POST /api/selvedge/projects/{project}/purges"]);
});

test("link ties a folder to a project, and asks before it replaces another's link", async () => {
  const cwd = ["--cwd", scratchFolder()];
  await cli("project", "add", "blog");
  await cli("link", "--project", "blog", ...cwd);
  expect((await cli("project", "inspect", ...cwd)).project.name).toBe("blog");
  expect((await cli("link", "--project", "default", ...cwd)).reason).toBe("confirmation_required");
  expect((await cli("domains", "rm", "a.test", "--yes", ...cwd)).reason).toBe("domain_not_found");
});

test("a token past its rate gets 429 with the wait, and other tokens go on", async () => {
  const { secret } = await cli("tokens", "add", "Busy");
  // The host answers a purge, and Next.js the other.
  const calls = [
    ["GET", "/v2/user"],
    ["POST", "/v1/edge-cache/purge-all?projectIdOrName=default"],
  ];
  const call = (_, index) =>
    site.instance.api(...calls[index % 2], undefined, { authorization: `Bearer ${secret}` });
  const answers = await Promise.all(Array.from({ length: 101 }, call));
  const refused = answers.filter(({ status }) => status !== 200);
  expect(refused).toMatchObject([{ status: 429, json: { error: { code: "rate_limited" } } }]);
  expect(refused[0].headers.get("retry-after")).toMatch(/^[1-6]?\d$/);
  expect((await site.instance.api("GET", "/v2/user")).status).toBe(200);
});

test("wrong passwords for one account end in 429 with the wait", async () => {
  const guess = (email) =>
    site.instance.api("POST", "/api/selvedge/session", { email, password: "wrong" });
  const answers = await Promise.all(Array.from({ length: 21 }, () => guess("a@example.test")));
  const refused = answers.filter(({ status }) => status !== 403);
  expect(refused).toMatchObject([{ status: 429 }]);
  expect(Number(refused[0].headers.get("retry-after"))).toBeGreaterThan(60);
  expect((await guess("b@example.test")).status).toBe(403);
});

test("the served OpenAPI document holds every route", async () => {
  const { paths } = await (await fetch(`${site.instance.url}/api/selvedge/openapi.json`)).json();
  const served = Object.entries(paths).flatMap(([path, methods]) =>
    Object.keys(methods).map((method) => `${method.toUpperCase()} ${path}`),
  );
  expect(served).toEqual(routes.map(({ method, path }) => `${method} ${path}`));
  expect(paths["/user"].get.responses["2XX"].content["application/json"].schema.required).toEqual([
    "user",
  ]);
});
