/** The public test suite. It is installed for one run, and none of it is kept here. */
import { execFile } from "node:child_process";
import { once } from "node:events";
import { createServer } from "node:http";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { promisify } from "node:util";
import { run, toStderr } from "../support/run.mjs";

export const SUITE = "http-cache-tests@0.4.5";

/** docs/standard-profile.md gives the reasons. The suite lists Surrogate-Control apart, so that is not read. */
const LEFT_OUT =
  /^(age-parse-|stale-close-)|^(headers-store|304-etag-update-response)-Set-Cookie$|^other-set-cookie$/;

/** The suite takes no side on a test of the kind "check". These are of what the standard profile promises. */
const PROMISED = /^stale-(sie-)?(close|503)$/;

/**
 * @typedef {{ id: string, kind?: string, browser_only?: boolean, depends_on?: string[] }} Test
 * @typedef {{ id: string, kind: string, failure?: string }} Verdict
 */

/** @param {string} suite @param {string} file */
const load = (suite, file) => import(pathToFileURL(join(suite, file)).href);

/** @param {string} folder */
export function installSuite(folder) {
  const flags = ["--ignore-scripts", "--no-audit", "--no-fund", "--loglevel=error"];
  run("npm", ["install", "--prefix", folder, ...flags, SUITE], { ...toStderr, cwd: folder });
  return join(folder, "node_modules", "http-cache-tests");
}

/**
 * The suite's origin, on loopback. Its own server would listen on every interface.
 * @param {string} suite
 */
export async function serveSuite(suite) {
  const handlers = new Map();
  for (const name of ["config", "test", "state"])
    handlers.set(name, (await load(suite, `server/handle-${name}.mjs`)).default);
  const server = createServer((request, response) => {
    const [, name, ...rest] = new URL(request.url ?? "/", "http://origin").pathname.split("/");
    if (handlers.has(name)) handlers.get(name)(rest, request, response);
    else response.writeHead(404).end();
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  const { port } = /** @type {import("node:net").AddressInfo} */ (server.address());
  return { port, stop: () => server.close().closeAllConnections() };
}

/**
 * Runs the suite's client, and judges each test with the suite's own function, dependencies included.
 * @param {string} suite
 * @param {string} url
 * @returns {Promise<Verdict[]>}
 */
export async function runSuite(suite, url) {
  const env = {
    ...process.env,
    npm_config_base: url,
    npm_config_id: "",
    npm_package_config_id: "",
  };
  const { stdout } = await promisify(execFile)(process.execPath, ["--no-warnings", "cli.mjs"], {
    cwd: suite,
    env,
    timeout: 600_000,
  });
  const results = JSON.parse(stdout);
  /** @type {{ tests: Test[] }[]} */
  const groups = (await load(suite, "tests/index.mjs")).default;
  const { determineTestResult } = await load(suite, "lib/display.mjs");
  // The suite does not export its verdicts, so this asks it what a pass looks like.
  const pass = determineTestResult([{ tests: [{ id: "any" }] }], "any", { any: true });
  return groups
    .flatMap(({ tests }) => tests)
    .filter(({ id, kind }) => kind !== "check" || PROMISED.test(id))
    .filter(({ id, browser_only }) => !browser_only && !LEFT_OUT.test(id))
    .map(({ id, kind = "required", depends_on }) => ({
      id,
      kind,
      failure: (
        kind === "check"
          ? results[id] === true
          : determineTestResult(groups, id, results) === pass
      )
        ? undefined
        : (results[id]?.[1] ?? `depends on ${depends_on?.join(", ")}`),
    }));
}
