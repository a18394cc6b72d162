import { Vercel } from "@vercel/sdk";
import { expect, test } from "vitest";
import { useFrontedSite } from "../support/fronted-site";
import { TOKEN } from "../support/instance";
import { vercelCli } from "./vercel-cli";

const site = useFrontedSite();
const idOrName = "default";
const projects = () => new Vercel({ bearerToken: TOKEN, serverURL: site.instance.url }).projects;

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

test("vercel env and vercel domains add", async () => {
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
