import { Vercel } from "@vercel/sdk";
import { afterAll, expect, test } from "vitest";
import { useFrontedSite } from "../support/fronted-site";
import { TOKEN } from "../support/instance";
import { startDns } from "../support/pebble";
import { thorough } from "../support/thorough";
import { vercelCli } from "./vercel-cli";

const dns = await startDns();
afterAll(dns.stop);
// Behind a proxy the install is public, and so asks for proof.
const site = useFrontedSite([
  ...["--trusted-proxy", "127.0.0.2", "--allow-private", "127.0.0.1"],
  ...["--dns-server", dns.server, "--public-address", "127.0.0.1"],
]);
const idOrName = "default";
const sdk = () => new Vercel({ bearerToken: TOKEN, serverURL: site.instance.url });
const projects = () => sdk().projects;

/** Deploys a route that shows the variable's value at the edge, and returns a way to read it. */
async function watch(key) {
  const routes = [{ src: "/", headers: { "x-value": `$${key}` }, env: [key], continue: true }];
  const body = {
    originUrl: site.origin.url,
    environment: "production",
    config: JSON.stringify({ routes }),
  };
  await site.instance.api("POST", "/api/selvedge/projects/default/deployments", body);
  return async () => (await site.instance.get("/")).headers["x-value"];
}

thorough("vercel env and vercel domains", async () => {
  const vercel = vercelCli(site.instance);
  const value = await watch("FROM_CLI");
  await vercel.ok("link", "--yes", "--project", idOrName);
  await vercel.ok("env", "add", "FROM_CLI", "production", "--value", "first", "--yes");
  expect(await value()).toBe("first");
  await vercel.ok("env", "add", "FROM_CLI", "production", "--value", "second", "--force", "--yes");
  expect(await value()).toBe("second");
  const { stdout, stderr } = await vercel.ok("env", "ls");
  expect(stdout + stderr).toContain("FROM_CLI");
  await vercel.ok("env", "rm", "FROM_CLI", "production", "--yes");
  expect(await value()).toBe("$FROM_CLI");

  await site.instance.api("POST", "/projects", {
    name: "blog",
    originUrl: `${site.origin.url}/blog`,
  });
  await vercel.ok("domains", "add", "blog.test", "blog");
  await site.instance.get("/post", { host: "blog.test" });
  expect(site.origin.count("/blog/post")).toBe(1);
  const said = async (...words) => Object.values(await vercel.ok("domains", ...words)).join("");
  expect(await said("ls")).toMatch(/1 Domain found.*blog\.test/s);
  expect(await said("inspect", "blog.test")).toMatch(/blog +blog\.test.*not configured properly/s);
  await dns.point("blog.test");
  expect(await said("verify", "blog.test")).toContain("configured-correctly");
  await said("rm", "blog.test", "--yes");
  expect((await site.instance.get("/post", { host: "blog.test" })).status).toBe(404);
});

test("the SDK's domain calls", async () => {
  const domain = "www.sdk.test";
  const status = async () => (await site.instance.get("/", { host: domain })).status;
  await projects().addProjectDomain({ idOrName, requestBody: { name: "sdk.test" } });
  expect(
    await projects().addProjectDomain({
      idOrName,
      requestBody: { name: domain, redirect: "sdk.test" },
    }),
  ).toMatchObject({ apexName: "sdk.test", verified: true });
  expect(await status()).toBe(307);
  await projects().updateProjectDomain({
    idOrName,
    domain,
    requestBody: { redirectStatusCode: 308 },
  });
  expect(await status()).toBe(308);
  expect((await projects().getProjectDomain({ idOrName, domain })).redirect).toBe("sdk.test");
  expect((await projects().getProjectDomains({ idOrName })).domains).toHaveLength(3);
  await projects().removeProjectDomain({ idOrName, domain });
  expect(await status()).toBe(404);
});

test("the SDK and `selvedge domains` check DNS, follow a branch and give proof", async () => {
  const { api, cli, get } = site.instance;
  const domain = "*.proof.test";
  await projects().addProjectDomain({ idOrName, requestBody: { name: "proof.test" } });
  const { id: teamId } = await sdk().teams.createTeam({ slug: "second" });
  await api("POST", `/projects?teamId=${teamId}`, { name: "rival", originUrl: site.origin.url });
  const rival = { idOrName: "rival", teamId };
  const own = async (...words) =>
    (await cli(...words, "--scope", "second", "--project", "rival")).json;
  const added = await projects().addProjectDomain({
    ...rival,
    requestBody: { name: domain, gitBranch: "next" },
  });
  expect(added).toMatchObject({
    verified: false,
    gitBranch: "next",
    verification: [{ type: "TXT", domain: "_vercel.proof.test" }],
  });
  expect(await own("domains", "verify", domain)).toMatchObject({ reason: "missing_txt_record" });
  await dns.addTxt("_vercel.proof.test", added.verification[0].value);
  expect((await projects().verifyProjectDomain({ ...rival, domain })).verified).toBe(true);

  await own("deploy", "--origin", `${site.origin.url}/next`, "--branch", "next");
  // A new project's previews are protected here, and so is a domain that leads to one.
  expect((await get("/a", { host: "one.proof.test" })).status).toBe(401);
  await projects().updateProject({ ...rival, requestBody: { ssoProtection: null } });
  await get("/a", { host: "one.proof.test" });
  expect(site.origin.count("/next/a")).toBe(1);
  expect((await own("domains", "update", domain, "--prod")).message).toContain("serves production");

  const { domains } = sdk();
  expect((await own("domains", "inspect", domain)).dns.status).toBe("missing");
  expect(await domains.getDomainConfig({ domain, teamId })).toMatchObject({
    misconfigured: true,
    recommendedIPv4: [{ value: ["127.0.0.1"] }],
  });
  await dns.point("selvedge-dns-check.proof.test");
  expect(await domains.getDomainConfig({ domain, teamId })).toMatchObject({
    misconfigured: false,
    configuredBy: "A",
  });
  expect((await domains.getDomains({ teamId })).domains).toMatchObject([{ name: domain }]);
  expect((await domains.getDomain({ domain, teamId })).domain.verified).toBe(true);
  await domains.deleteDomain({ domain, teamId });
  expect((await get("/a", { host: "one.proof.test" })).status).toBe(404);
});

test("the SDK's variable calls", async () => {
  const value = await watch("FROM_SDK");
  const variable = { key: "FROM_SDK", value: "one", type: "encrypted", target: ["production"] };
  await projects().createProjectEnv({ idOrName, requestBody: variable });
  expect(await value()).toBe("one");
  const { created } = await projects().createProjectEnv({
    idOrName,
    upsert: "true",
    requestBody: [{ ...variable, value: "two" }],
  });
  expect(await value()).toBe("two");
  const { id } = created[0];
  await projects().editProjectEnv({ idOrName, id, requestBody: { value: "three" } });
  expect((await projects().filterProjectEnvs({ idOrName })).envs).toMatchObject([
    { id, value: "three" },
  ]);
  await projects().removeProjectEnv({ idOrName, id });
  expect(await value()).toBe("$FROM_SDK");
});
