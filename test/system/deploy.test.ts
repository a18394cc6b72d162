import { readdirSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { writeFiles } from "../support/deploying";
import { useFrontedSite } from "../support/fronted-site";
import { BIN, cleanEnv, runProgram, selvedge, startInstance, TOKEN } from "../support/instance";
import { scratchFolder } from "../support/scratch";
import { thorough } from "../support/thorough";

const site = useFrontedSite();
const cli = async (...words) => (await site.instance.cli(...words)).json;
const folderOf = (files) => writeFiles(scratchFolder(), files);

test("a folder is deployed without its secrets, then changed, promoted and rolled back", async () => {
  const hidden = [".env.local", "a/.ENV", ".git/config", "a/node_modules/x.js", "drafts/a.html"];
  const folder = folderOf({
    ...Object.fromEntries(hidden.map((path) => [path, "secret"])),
    ...Object.fromEntries(
      Array.from({ length: 300 }, (_, index) => [`p/${index}.txt`, `${index}`]),
    ),
    "index.html": "v1",
    ".vercelignore": "\uFEFFdrafts/\r\n!.env.local\r\n",
    "vercel.json": '{"bulkRedirectsPath": "moved", "crons": []}',
    "moved/a.csv": "source,destination\n/old,/new\n",
  });
  symlinkSync(join(folderOf({ key: "secret" }), "key"), join(folder, "outside"));
  symlinkSync(".env.local", join(folder, "settings"));
  symlinkSync("..", join(folder, "p/loop"));
  symlinkSync("index.html", join(folder, "home.html"));

  const first = await cli("deploy", folder, "--prod");
  expect(first).toMatchObject({ status: "ok", uploaded: 302, deployment: { fileCount: 302 } });
  expect(first.warnings.map((warning) => warning.split(" ")[0])).toEqual([
    "outside",
    "p/loop",
    "settings",
    "crons",
  ]);
  for (const path of [...hidden, "outside", "settings", "vercel.json", "moved/a.csv"]) {
    expect((await site.instance.get(`/${path}`)).status, path).toBe(404);
  }
  expect((await site.instance.get("/p/299.txt")).body).toBe("299");
  expect((await site.instance.get("/old")).headers.location).toBe("/new");

  const home = async () =>
    site.instance.get("/home.html").then(({ cache, body }) => `${cache} ${body}`);
  const second = await cli("deploy", writeFiles(folder, { "index.html": "v2" }));
  expect([second.uploaded, await home()]).toEqual([1, "PRERENDER v1"]);
  expect((await cli("promote", second.deployment.url)).reason).toBe("confirmation_required");
  await cli("promote", second.deployment.url, "--yes");
  expect(await home()).toBe("PRERENDER v2");
  await cli("rollback", "--yes");
  expect(await home()).toBe("HIT v1");
  expect((await cli("ls")).deployments.map(({ live }) => live)).toEqual([
    false,
    false,
    true,
    false,
  ]);
});

test.each([
  [{}, "has no files to deploy"],
  [{ "vercel.json": '{\n"cleanUrls": 1}' }, "line 2: cleanUrls"],
  [{ "vercel.json": '{"bulkRedirectsPath": "gone.csv"}' }, "it does not exist"],
  [{ "vercel.json": '{"bulkRedirectsPath": ".."}' }, "leads outside"],
  [{ "config.json": "{}", "functions/a.func/.vc-config.json": "{}" }, "output of `vercel build`"],
])("the folder %j is refused", async (files, cause) => {
  expect(await cli("deploy", folderOf(files))).toMatchObject({
    status: "error",
    message: expect.stringContaining(cause),
  });
});

test("domains and variables are added, listed and removed", async () => {
  await cli("domains", "add", "shop.test");
  await cli(
    "domains",
    "add",
    "www.shop.test",
    "default",
    "--redirect",
    "shop.test",
    "--status",
    "301",
  );
  expect((await site.instance.get("/", { host: "www.shop.test" })).status).toBe(301);
  await cli("domains", "rm", "www.shop.test", "--yes");
  expect((await cli("domains", "ls")).domains.map(({ name }) => name)).toEqual([
    "shop.test",
    "default.localhost",
  ]);

  const env = cleanEnv({ SELVEDGE_URL: site.instance.url, SELVEDGE_TOKEN: TOKEN });
  // As Windows PowerShell saves it.
  const inUtf16 = `\\377\\376${"piped\r\n".replace(/./gs, "$&\\000")}`;
  await runProgram(
    "sh",
    ["-c", `printf '${inUtf16}' | "$0" "$1" env add KEY production,preview`, process.execPath, BIN],
    { env },
  );
  expect((await cli("env", "add", "KEY", "preview")).reason).toBe("missing_arguments");
  expect((await cli("env", "add", "KEY", "preview", "--value", "b")).reason).toBe("conflict");
  await cli("env", "rm", "KEY", "preview", "--yes");
  expect((await cli("env", "ls")).envs).toMatchObject([{ key: "KEY", target: ["production"] }]);
  expect((await site.instance.api("GET", "/v3/env/pull/default/production")).json.env).toEqual({
    KEY: "piped",
  });
});

thorough(
  "start --config deploys again only when its own flags have changed",
  {
    timeout: 180_000,
  },
  async () => {
    const data = scratchFolder();
    const folder = folderOf({ "vercel.json": '{"bulkRedirectsPath": "moved.csv", "builds": []}' });
    const flags = ["--origin", site.origin.url, "--config", join(folder, "vercel.json")];
    async function startWith(destination, andThen = undefined) {
      writeFiles(folder, { "moved.csv": `source,destination\n/old,${destination}\n` });
      const instance = await startInstance(data, flags);
      onTestFinished(() => instance.stop());
      const { deployments } = (
        await instance.api("GET", "/api/selvedge/projects/default/deployments")
      ).json;
      const { location } = (await instance.get("/old")).headers;
      await andThen?.(instance);
      await instance.stop();
      return [deployments.length, location];
    }
    async function deployByHand({ output, cli: run }) {
      expect(output.stderr).toContain("Warning: builds is ignored");
      const { stderr } = await run("deploy", "--origin", `${site.origin.url}/b`, "--prod");
      expect(stderr).toMatch(/Warning: .*dropped.*1 bulk redirect/);
    }
    const saysSo = ({ output }) => expect(output.stderr).toContain("Warning: Production stays on");
    expect(await startWith("/a", deployByHand)).toEqual([1, "/a"]);
    expect(await startWith("/a", saysSo)).toEqual([2, undefined]);
    expect(await startWith("/b")).toEqual([3, "/b"]);

    const untouched = scratchFolder();
    writeFiles(folder, { "vercel.json": "{" });
    const { json } = await selvedge([
      "start",
      "--data",
      untouched,
      "--port",
      "0",
      "--edge-port",
      "0",
      ...flags,
    ]);
    expect([json.message, readdirSync(untouched)]).toEqual([expect.stringContaining("line 1"), []]);
  },
);
