/**
 * The non-interactive contract, for every command. Each is run bare and with no token, and then as its own
 * suggestions say, through a real shell, until it asks for nothing more. Without `ALL_TESTS`, only the last of each group is.
 */
import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, expect, test } from "vitest";
import { quote } from "@/lib/cli/command-line";
import { program } from "@/lib/host/commands/program";
import { useFrontedSite } from "../support/fronted-site";
import { TOKEN } from "../support/instance";
import { scratchFolder } from "../support/scratch";
import { shellWith } from "../support/shell";

const site = useFrontedSite(["--test-clock"]);

/** What to type for a `<placeholder>`, where "walk" would not be accepted. */
const ANSWERS = {
  action: "log",
  address: "203.0.113.7",
  amount: "10",
  command: "true",
  condition: "'path pre /walk'",
  destination: "/new",
  domain: "walk.example.test",
  duration: "1s",
  email: "someone@example.test",
  environments: "preview",
  event: "alerts.triggered",
  file: "redirects.csv",
  limit: "100",
  minimum: "5",
  number: "1",
  path: "/old",
  position: "start",
  role: "viewer",
  secret: "0".repeat(32),
  shell: "bash",
  source: "/old",
  spend: "20",
  state: "on",
  token: TOKEN,
};

/** On success these print what is not JSON. */
const EXEMPT = ["run", "completion"];
const DESTRUCTIVE =
  /remove|delete|purge|leave|discard|rollback|restore|promote|publish|uninstall|disconnect|unregister|rotate|cancel/;
const FAULTS = ["unexpected", "internal_server_error", "api_error", "unreachable"];
const MAX_STEPS = 6;

let shell;
let globals;

beforeAll(() => {
  shell = shellWith({ FORCE_COLOR: "1" });
  const cwd = join(scratchFolder(), "it's $HOME");
  mkdirSync(cwd);
  writeFileSync(join(cwd, "redirects.csv"), "source,destination\n/a,/b\n");
  globals = [`--api ${site.instance.url}`, "--scope main", `--cwd ${quote(cwd)}`];
});

function fillIn(line) {
  const answers = { ...ANSWERS, url: site.origin.url };
  return line.replace(/<([\w-]+)(\.\.\.)?>/g, (_, name) => answers[name] ?? "walk");
}

/** Runs a line, and checks what holds for every answer. */
async function run(line) {
  const { code, stdout, stderr } = await shell.run(fillIn(line));
  expect(stdout + stderr, line).not.toContain(TOKEN);
  if (code === 0 && EXEMPT.includes(line.split(" ")[1])) return { status: "ok", next: [] };

  expect(stdout, line).toMatch(/^\{.*\}\n$/);
  expect(stdout, line).not.toMatch(/\\u001b|\p{Cc}./u);
  const result = JSON.parse(stdout);
  const { status, reason, message, next } = result;
  const said = `${line}\n${stdout}`;
  expect(["ok", "action_required", "error"], said).toContain(status);
  expect(code === 0, said).toBe(status === "ok");
  expect(message, said).toMatch(/\w/);
  if (status !== "ok") expect(reason, said).toMatch(/^[a-z_]+$/);
  expect(FAULTS, said).not.toContain(reason);
  expect(reason, `${said}If a placeholder needs another value, add it to ANSWERS`).not.toBe(
    "invalid_arguments",
  );
  for (const { command, when } of next) {
    expect([command, when], said).toEqual([
      expect.stringMatching(/^(selvedge|open|xdg-open) /),
      expect.stringMatching(/\w/),
    ]);
    if (!command.startsWith("selvedge")) continue;
    // A suggestion may name another team, but no global flag is dropped.
    for (const flag of globals) expect(command, said).toContain(flag.replace("main", ""));
    if (line.includes("--token")) expect(command, said).toContain("--token <token>");
  }
  return result;
}

const tried = new Set();

/** Other commands that an answer suggests must be accepted too. None carries consent over, so none destroys. */
async function tryOthers(path, { next }) {
  const others = next.filter(({ command }) => !command.startsWith(`selvedge ${path} `));
  for (const { command } of others.filter(({ command }) => command.startsWith("selvedge"))) {
    const words = command.replace(/ --api .*/, "");
    if (!tried.has(words)) await run(command);
    tried.add(words);
  }
}

// `start` has tests of its own, since it does not end.
const ALL = program.commands.map(({ path }) => path).filter((path) => path !== "start");
const groupOf = (path) => path.split(" ")[0];
const ONE_OF_EACH_GROUP = [...new Map(ALL.map((path) => [groupOf(path), path])).values()];

test.each(process.env.ALL_TESTS ? ALL : ONE_OF_EACH_GROUP)("%s", async (path) => {
  // Folders of its own, so that no command finds what another saved.
  const config = `--global-config ${scratchFolder()}`;
  let line = [`selvedge ${path}`, ...globals, config].join(" ");
  const results = [await run(line)];
  while (results.at(-1).status === "action_required" && results.length < MAX_STEPS) {
    line = results.at(-1).next[0].command;
    expect(line, "The retry comes first").toMatch(new RegExp(`^selvedge ${path} `));
    results.push(await run(line));
  }

  const steps = results.map(({ reason = "ok" }) => reason).join(" ");
  expect(results.at(-1).status, steps).not.toBe("action_required");
  expect(steps, "Missing arguments come before all else").not.toMatch(
    /(missing_token|missing_project|confirmation_required) .*missing_arguments/,
  );
  if (DESTRUCTIVE.test(path) && steps.endsWith("ok"))
    expect(steps, "A destructive command needs --yes").toContain("confirmation_required");
  for (const result of results) await tryOthers(path, result);
});
