import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { quote } from "@/lib/cli/command-line";
import { useFrontedSite } from "../support/fronted-site";
import { freePort } from "../support/http";
import { selvedge, TOKEN } from "../support/instance";
import { scratchFolder } from "../support/scratch";
import { shellWith } from "../support/shell";

const site = useFrontedSite(["--test-clock"]);
const cli = (...words) => site.instance.cli(...words);

const loggedIn = () => shellWith({ SELVEDGE_URL: site.instance.url, SELVEDGE_TOKEN: TOKEN });
const shell = (line) => loggedIn().run(line);
const onTerminal = (line, answers) => loggedIn().onTerminal(line, answers);

test("a missing argument is reported before the token or the network is looked at", async () => {
  const { code, json } = await selvedge(["deploy", "--prod", "--scope", "north"]);
  expect([code, json.reason, json.next[0].command]).toEqual([
    2,
    "missing_arguments",
    "selvedge deploy --prod --origin <url> --scope north",
  ]);
  expect((await selvedge(["teams", "add", "--slug", "north"])).json.next[0].command).toBe(
    "selvedge teams add --slug north --name <name>",
  );
  expect((await selvedge(["cache"])).json).toMatchObject({
    reason: "missing_arguments",
    message: expect.stringContaining("invalidate"),
  });
});

test("L1: a delete needs --yes even on a terminal, and the suggested command pastes into a shell", async () => {
  const read = await site.warmPage(["it's $HOME"]);
  const { code, screen } = await onTerminal(
    `selvedge cache dangerously-delete --tag "it's \\$HOME" --non-interactive 2>/dev/null`,
  );
  const result = JSON.parse(screen);
  expect([code, result.status, result.reason]).toEqual([
    1,
    "action_required",
    "confirmation_required",
  ]);
  expect(await read()).toBe("HIT v1");
  expect((await shell(result.next[0].command)).json).toMatchObject({
    status: "ok",
    pending: [],
    purge: { actor: { via: "cli" } },
  });
  expect(await read()).toBe("REVALIDATED v2");
});

test.each([[["--token", TOKEN]], [[`--token=${TOKEN}`]], [["-t", TOKEN]], [[`-t${TOKEN}`]]])(
  "L2: a token given as %j is never repeated",
  async (flags) => {
    const { stdout, stderr, json } = await selvedge([
      "--cwd",
      "/a b",
      "cache",
      "dangerously-delete",
      ...flags,
      "--tag",
      "t",
    ]);
    expect(json.next[0].command).toBe(
      "selvedge cache dangerously-delete --tag t --yes --token <token> --cwd '/a b'",
    );
    const mistyped = await selvedge(["whoami", `--tokn=${TOKEN}`]);
    expect(stdout + stderr + mistyped.stdout + mistyped.stderr).not.toContain(TOKEN);
  },
);

test("a person is asked for what is missing, and gets a table", async () => {
  const read = await site.warmPage(["asked"]);
  const declined = await onTerminal("selvedge cache dangerously-delete --tag asked", [
    ["Continue?", "\r"],
  ]);
  expect([declined.code, await read()]).toEqual([1, "HIT v1"]);
  const { code, screen } = await onTerminal("selvedge cache dangerously-delete", [
    ["Which tags?", "asked\r"],
    ["Continue?", "y"],
  ]);
  expect([code, await read()]).toEqual([0, "REVALIDATED v2"]);
  expect(screen).toMatch(/fra1 +acknowledged +[\d.]+ ms/);
  expect((await onTerminal("NO_COLOR=1 selvedge whoami")).screen).toBe(
    "✓ Owner <owner@selvedge.invalid>\r\n  owner in Main (main)\r\n",
  );
  expect(JSON.parse((await onTerminal("CI=true selvedge whoami")).screen).status).toBe("ok");
});

test("a preview deployment is purged apart from production", async () => {
  const { deployment } = (await cli("deploy", "--origin", site.origin.url)).json;
  const [live, preview] = [
    await site.warmPage(["both"]),
    await site.warmPage(["both"], { host: deployment.hostname }),
  ];
  await cli("cache", "invalidate", "--tag", "other", "--tag", "both", "--environment", "preview");
  expect([await live(), await preview()]).toEqual(["HIT v1", "STALE v1"]);
  await cli("cache", "purge", "--type", "data", "--yes");
  expect(await live()).toBe("HIT v1");
  await cli("cache", "purge", "--yes");
  expect(await live()).toBe("MISS v2");
});

test("project update sets whose Host the origin gets, and nothing else", async () => {
  for (const originHost of ["visitor", "origin"]) {
    const { project } = (await cli("project", "update", "--origin-host", originHost)).json;
    expect(project).toMatchObject({ originHost, allowCacheBypass: true });
  }
});

test("project update changes the members of the key that it is given, and cache replay none", async () => {
  const update = async (...flags) =>
    (await cli("project", "update", ...flags)).json.project.cacheKey;
  await update("--ignore-query", "utm_*, ref", "--sort-query", "on");
  const replay = await cli("cache", "replay", "--share-across-clients", "on");
  expect(replay.json.cacheKey).toMatchObject({
    ignoreQuery: ["utm_*", "ref"],
    shareAcrossClients: true,
  });
  expect(await update("--ignore-query", "none")).toEqual({
    ignoreQuery: [],
    onlyQuery: [],
    sortQuery: true,
    shareAcrossClients: false,
  });
  await update("--sort-query", "off");
});

test("project update takes a stale time, compression, and error pages from files", async () => {
  const file = join(scratchFolder(), "down.html");
  writeFileSync(file, "<h1>Später</h1>");
  const update = async (...flags) => (await cli("project", "update", ...flags)).json;
  const set = (time, when, pages) =>
    update("--stale-if-error", time, "--compress-unstored", when, "--error-pages", pages);
  expect((await set("2h", "on", `5xx=${file}`)).project).toMatchObject({
    staleIfErrorSeconds: 7200,
    compressUnstored: "on",
    errorPages: { "5xx": "<h1>Später</h1>" },
  });
  expect((await update("--error-pages", "502=absent.html")).message).toContain("absent.html: It");
  const { project } = await set("off", "off", "none");
  expect([project.staleIfErrorSeconds, project.errorPages]).toEqual([0, {}]);
});

test("the test clock expires what is cached", async () => {
  const read = await site.warmPage([]);
  expect((await cli("clock", "advance", "90s")).json).toMatchObject({
    status: "ok",
    offsetMs: 90_000,
  });
  expect(await read()).toBe("MISS v2");
});

test("the project comes from --project or a linked folder, and is asked for when there are several", async () => {
  await site.instance.api("POST", "/teams", { slug: "north" });
  const inNorth = async (...words) => (await cli(...words, "--scope", "north")).json;
  const invalidate = (...flags) => inNorth("cache", "invalidate", "--tag", "t", ...flags);
  expect((await invalidate("--yes")).next[0].command).toBe(
    "selvedge project add <name> --origin <url> --scope north",
  );
  const { project } = await inNorth("project", "add", "one", "--origin", site.origin.url);
  expect((await inNorth("project", "add", "two")).next[0].command).toBe(
    "selvedge deploy --origin <url> --prod --project two --scope north",
  );
  expect(await invalidate()).toMatchObject({
    reason: "missing_project",
    choices: [{ name: "two" }, { name: "one" }],
  });
  expect(await invalidate("--project", "three")).toMatchObject({
    status: "error",
    reason: "not_found",
  });

  const folder = scratchFolder();
  mkdirSync(join(folder, ".vercel"));
  writeFileSync(join(folder, ".vercel/project.json"), JSON.stringify({ projectId: project.id }));
  const { purge } = await invalidate("--cwd", folder);
  expect(
    (await site.instance.api("GET", `/api/selvedge/projects/${project.id}/purges`)).json.purges,
  ).toEqual([purge]);
});

test("a wrong token or address is an error with a stable reason", async () => {
  expect((await cli("whoami", "--token", "wrong")).json).toMatchObject({
    status: "error",
    reason: "forbidden",
  });
  expect((await cli("whoami", "--api", `http://127.0.0.1:${await freePort()}`)).json.reason).toBe(
    "unreachable",
  );
  expect((await cli("whoami", "--api", site.origin.url)).json.reason).toBe("api_error");
  site.origin.reply("/v2/user", { status: 429, headers: { "retry-after": "30" } });
  expect((await cli("whoami", "--api", site.origin.url)).json).toMatchObject({
    reason: "rate_limited",
    retryAfterMs: 30_000,
  });
  const error = { code: "payment_required", message: "Add a card.", url: "http://a.test/?b&c" };
  site.origin.reply("/v2/user", { status: 402, body: JSON.stringify({ error }) });
  expect((await cli("whoami", "--api", site.origin.url)).json).toMatchObject({
    status: "action_required",
    reason: "payment_required",
    next: [{ command: expect.stringMatching(/^(xdg-)?open 'http:\/\/a.test\/\?b&c'$/) }],
  });
});

test("bash completes commands, aliases and flags", async () => {
  const complete = async (...words) => {
    const typed = `COMP_WORDS=(selvedge ${words.map(quote).join(" ")}) COMP_CWORD=${words.length}`;
    const line = `eval "$(selvedge completion bash)"; ${typed}; _selvedge; echo "\${COMPREPLY[*]}"`;
    return (await shellWith().run(line, "bash")).stdout.trim();
  };
  expect(await complete("--scope", "teams", "ca")).toBe("cache");
  expect(await complete("teams", "s")).toBe("switch set-role");
  expect(await complete("teams", "create", "--s")).toBe("--slug --scope");
});

test("a client command loads no package but its parser", () => {
  const loaded = new Set(["cli.js"]);
  for (const name of loaded) {
    const text = name.endsWith(".js") ? readFileSync(join("dist", name), "utf8") : "";
    for (const [, from] of text.matchAll(/^(?:import |\} from )[^"\n]*"(?:\.\/)?(.+)";$/gm))
      loaded.add(from);
  }
  expect([...loaded].filter((name) => !/^node:|\.js$/.test(name))).toEqual(["commander"]);
});

test("a dry run needs no --yes and changes nothing, and --warm leaves hits behind", async () => {
  const read = await site.warmPage(["foreseen"]);
  const matches = { entries: 3, bytes: 6 };
  for (const words of ["invalidate --dry-run", "dangerously-delete --dry-run", "list"]) {
    const { json } = await cli("cache", ...words.split(" "), "--tag", "foreseen");
    expect(json).toMatchObject({ status: "ok", matches });
  }
  const purge = (...flags) => cli("cache", "invalidate", "--tag", "foreseen", ...flags);
  expect((await purge("--warm-rate", "0")).json.reason).toBe("invalid_arguments");
  expect(await read()).toBe("HIT v1");
  expect((await purge("--warm")).json.warming).toMatchObject({ state: "done", finished: 3 });
  expect(await read()).toBe("HIT v2");

  const { purge: later, next } = (await purge()).json;
  expect(next[0].command).toContain(`cache warm ${later.id}`);
  expect((await cli("cache", "history")).json.purges[0].id).toBe(later.id);
  const warm = async () => (await cli("cache", "warm", later.id)).json.message;
  expect(await warm()).toBe("Warmed 3 of 3 copies.");
  expect(await warm()).toContain("3 copies have been fetched since the purge");
});
