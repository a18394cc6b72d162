import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { Vercel } from "@vercel/sdk";
import { expect, test } from "vitest";
import { useFrontedSite } from "../support/fronted-site";
import { TOKEN } from "../support/instance";
import { vercelCli } from "./vercel-cli";

const site = useFrontedSite();

async function answer(path, host = undefined) {
  const { status, headers } = await site.instance.get(path, host ? { host } : {});
  return headers.location && `${status} ${headers.location}`;
}

test("every `vercel redirects` subcommand works, and the edge follows", async () => {
  const vercel = vercelCli(site.instance);
  const redirects = (...words) =>
    vercel.ok("redirects", ...words, "--project", "default", "--scope", "main");
  const added = (await redirects("add", "/a", "/b", "--status", "301", "--name", "first", "--yes"))
    .json;
  expect([await answer("/a"), await answer("/a", added.alias)]).toEqual([undefined, "301 /b"]);
  await redirects("promote", "first", "--yes");
  expect(await answer("/a")).toBe("301 /b");

  writeFileSync(
    join(vercel.cwd, "list.csv"),
    "\ufeffsource;destination;status\r\n/café;/thé;302\r\n",
  );
  writeFileSync(
    join(vercel.cwd, "list.json"),
    '[{"source":"/j","destination":"/k","permanent":true}]',
  );
  await redirects("upload", "list.csv", "--yes");
  expect((await redirects("upload", "list.json", "--yes")).json.version.redirectCount).toBe(3);
  const { version } = (await redirects("remove", "/a", "--yes")).json;
  expect((await redirects("list", "--staging")).stderr).toMatch(
    /Added \(2\).*\/café.*Removed \(1\).*\/a/s,
  );
  await redirects("promote", version.id, "--yes");
  const answers = () => Promise.all(["/a", "/caf%C3%A9", "/j"].map((path) => answer(path)));
  expect(await answers()).toEqual([undefined, "302 /th%C3%A9", "308 /k"]);
  expect((await redirects("list", "--search", "caf")).stderr).toMatch(/1 Redirect.*\/café/s);

  expect((await redirects("list-versions")).stderr).toMatch(/Live.*first/s);
  await redirects("restore", "first", "--yes");
  expect(await answers()).toEqual(["301 /b", undefined, undefined]);
}, 120_000);

test("every `bulkRedirects` call of the SDK works, and the edge follows", async () => {
  const sdk = new Vercel({ bearerToken: TOKEN, serverURL: site.instance.url }).bulkRedirects;
  const { projectId, teamId } = site.instance;
  const call = (name, requestBody) => sdk[name]({ projectId, teamId, requestBody });
  const redirects = ["/one", "/two", "/three"].map((source) => ({
    source,
    destination: "/x",
    statusCode: "302",
  }));
  const first = await call("stageRedirects", { projectId, teamId, redirects, overwrite: true });
  await call("updateVersion", { id: first.version.id, action: "promote", name: "three" });
  expect(await answer("/one")).toBe("302 /x");

  await call("editRedirect", { redirect: { source: "/one", destination: "/y" } });
  await call("editRedirect", { redirect: { source: "/two", destination: "/y" } });
  await call("editRedirect", { redirect: { source: "/two" }, restore: true });
  const { alias } = await call("deleteRedirects", { redirects: ["/two", "/three"] });
  const { version, ...outcome } = await call("restoreRedirects", { redirects: ["/two", "/none"] });
  expect(outcome).toEqual({ restored: ["/two"], failedToRestore: ["/none"] });
  expect(await Promise.all(redirects.map(({ source }) => answer(source, alias)))).toEqual([
    "302 /y",
    "302 /x",
    undefined,
  ]);
  expect(await sdk.getRedirects({ projectId, versionId: version.id, diff: "only" })).toMatchObject({
    redirects: [{ source: "/one" }, { source: "/three" }],
  });
  expect(await sdk.getRedirects({ projectId, q: "t", sortOrder: "desc" })).toMatchObject({
    redirects: [{ source: "/two", permanent: false }, { source: "/three" }],
    version: { name: "three", isLive: true },
  });

  expect((await sdk.getVersions({ projectId })).versions.slice(0, 2)).toMatchObject([
    { isStaging: true, alias },
    { isLive: true },
  ]);
  await call("updateVersion", { id: version.id, action: "discard" });
  expect((await sdk.getVersions({ projectId })).versions[0]).toMatchObject({ isLive: true });
  expect(await answer("/one")).toBe("302 /x");
});
