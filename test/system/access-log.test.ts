import { spawn } from "node:child_process";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { useFrontedSite } from "../support/fronted-site";
import { BIN, cleanEnv, selvedge, TOKEN } from "../support/instance";
import { page } from "../support/origin";
import { scratchFolder } from "../support/scratch";

const METRICS_TOKEN = "metrics_0123456789abcdef";
const site = useFrontedSite(["--access-log", "-", "--log-rate", "1"], {
  SELVEDGE_METRICS_TOKEN: METRICS_TOKEN,
});

test("stdout has every request, and `logs --follow` says that it has a sample", async () => {
  const { instance, origin } = site;
  origin.reply("/a", page("a"));
  const queries = Array.from({ length: 100 }, (_, n) => `n=${n}`);
  for (const query of queries) await instance.get(`/a?${query}`);
  // The first line is the command's result.
  const logged = () =>
    instance.output.stdout
      .split("\n")
      .slice(1, -1)
      .map((line) => JSON.parse(line).query);
  await expect.poll(() => logged().sort()).toEqual(queries.toSorted());

  const env = cleanEnv({ SELVEDGE_URL: instance.url, SELVEDGE_TOKEN: TOKEN });
  const follower = spawn(process.execPath, [BIN, "logs", "--follow", "--limit", "100"], { env });
  onTestFinished(() => void follower.kill());
  let notices = "";
  follower.stderr.on("data", (chunk) => (notices += chunk));
  await expect.poll(() => notices).toMatch(/^This is a sample: --log-rate left out \d+ requests/);
});

test("when stdout's reader has gone the edge serves on, and counts the lines", async () => {
  const { instance } = site;
  instance.closeStdout();
  expect((await instance.get("/a")).body).toBe("a");
  const headers = { authorization: `Bearer ${METRICS_TOKEN}` };
  const scrape = async () =>
    (await fetch(`${instance.url}/api/selvedge/metrics`, { headers })).text();
  await expect.poll(scrape).toContain("\nselvedge_access_log_dropped_total 1\n");
  expect(instance.output.stderr).toContain("The access log has dropped lines");
});

test("a file that cannot be written is refused before anything starts", async () => {
  const folder = scratchFolder();
  const flags = ["--data", join(folder, "data"), "--access-log", join(folder, "no/access.log")];
  const { json } = await selvedge(["start", ...flags, "--json"]);
  expect(json.message).toMatch(/^--access-log cannot write to .*no.access\.log\. ENOENT/);
});
