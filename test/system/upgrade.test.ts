/** `selvedge upgrade`, socket activation and `selvedge doctor`, on real servers. */
import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, readdirSync, statSync, writeFileSync } from "node:fs";
import { Agent } from "node:http";
import { connect, createServer } from "node:net";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { bindSocket } from "@/lib/net/node-internals";
import { APP_PURGE_PATH } from "@/lib/protocol/api/apps";
import { findOnPath } from "../../scripts/support/system-packages.mjs";
import { open, read, send } from "../support/http";
import { linkedInstalls } from "../support/installs";
import { BIN, cleanEnv, runProgram, selvedge, startInstance, TOKEN } from "../support/instance";
import { startLoad } from "../support/load";
import { page, startOrigin } from "../support/origin";
import { scratchDatabase, scratchFolder } from "../support/scratch";

const ALL = Boolean(process.env.ALL_TESTS);
const SLOW = { timeout: 240_000 };
const NEXT = { migration: "CREATE TABLE next_version ()" };
const PURGES = "/api/selvedge/projects/default/purges";
/** Gives the program the process id that `LISTEN_PID` must have. */
const ACTIVATOR = ["sh", "-c", 'LISTEN_PID=$$ exec "$@"', "sh"];

const activation = (...names) => ({
  LISTEN_FDS: `${names.length}`,
  LISTEN_FDNAMES: names.join(":"),
});
const childrenOf = async (pid, program = "edge.js") =>
  (await runProgram("pgrep", ["-P", `${pid}`, "-f", program])).stdout.match(/\d+/g).map(Number);

/** A probe leaves the database out while calls are held. */
function untilHeld(server) {
  const checks = async () => (await server.api("GET", "/api/selvedge/ready")).json.checks;
  return expect.poll(checks, { timeout: 60_000 }).not.toHaveProperty("database");
}

function bound(address = "127.0.0.1") {
  const socket = bindSocket({ address, port: 0, family: 4 });
  onTestFinished(socket.close);
  return socket;
}

async function start({ flags = [], env = {}, launcher = [], descriptors = [] } = {}) {
  const [data, origin, { bin, install }] = [scratchFolder(), await startOrigin(), linkedInstalls()];
  const args = ["--origin", origin.url, "--regions", "iad1", "--drain", "200s", ...flags];
  const server = await startInstance(data, args, env, launcher, { bin, descriptors });
  const agent = new Agent({ keepAlive: true });
  onTestFinished(async () => {
    // Each successor is in the first server's process group.
    await runProgram("kill", ["-KILL", "--", `-${server.pid}`]);
    await origin.stop();
  });
  const command = async (...words) => (await selvedge([...words, "--data", data], env)).json;
  async function purge(tag) {
    const { status, body } = await send(server.port, PURGES, {
      agent,
      method: "POST",
      headers: { authorization: `Bearer ${TOKEN}` },
      body: JSON.stringify({ selector: "tags", tags: [tag], mode: "delete" }),
    });
    if (status !== 200 && status !== 201) throw new Error(`A purge got ${status} ${body}`);
    return JSON.parse(body).purge;
  }

  const { env: app } = (await server.api("GET", "/api/selvedge/projects/default/environment")).json;
  async function purgeAsApp(tag) {
    const { status, body } = await send(server.edgePort, APP_PURGE_PATH, {
      method: "POST",
      headers: { authorization: `Bearer ${app.SELVEDGE_APP_TOKEN}` },
      body: JSON.stringify({ selector: "tags", tags: [tag], mode: "delete" }),
    });
    if (status >= 300) throw new Error(`An app's purge got ${status} ${body}`);
  }

  /** Visitors on kept and on new connections, and purges by the API and by an app, none of which may fail. */
  function load() {
    const edges = {
      kept: { region: "iad1", get: (path) => send(server.edgePort, path, { agent }) },
      fresh: { region: "iad1", get: server.get },
    };
    const running = startLoad({
      origin,
      edges,
      purge: (tag) =>
        Promise.all([purge(tag), purgeAsApp("other")]).then(
          ([receipt]) => receipt,
          (error) => void running.faults.push(error.message),
        ),
    });
    onTestFinished(running.stop);
    return async () => {
      const { purges } = running.counts;
      await expect.poll(() => running.counts.purges).toBeGreaterThan(purges + 2);
      await running.stop();
      expect(running.faults).toEqual([]);
    };
  }

  /** Begins a download, and returns the function that ends it and checks it. */
  async function download() {
    const streamed = origin.stream("/download", {});
    const opening = open(server.edgePort, "/download");
    const sending = await streamed;
    sending.write("first ");
    const reading = read(await opening);
    reading.catch(() => {});
    return async () => {
      sending.end("last");
      expect((await reading).body).toBe("first last");
    };
  }
  return { data, origin, server, install, command, purge, load, download };
}

/** What `systemd-notify` sends to `env`, where it is installed. Node.js has no Unix datagram sockets. */
async function notices() {
  if (!findOnPath("systemd-notify") || !findOnPath("perl")) return undefined;
  const path = join(scratchFolder(), "notify");
  const script = `$|=1; $s=IO::Socket::UNIX->new(Type=>SOCK_DGRAM,Local=>$ARGV[0]); print "\\n";
    print "$m\\n" while defined $s->recv($m,4096)`;
  const listener = spawn("perl", ["-MIO::Socket::UNIX", "-e", script, path]);
  onTestFinished(() => void listener.kill());
  await once(listener.stdout, "data");
  const heard = { text: "", env: { NOTIFY_SOCKET: path } };
  listener.stdout.on("data", (chunk) => {
    heard.text += chunk;
  });
  return heard;
}

async function upgradeUnderLoad(options) {
  const started = await start(options);
  const { data, origin, server, install, command, purge, load, download } = started;
  origin.reply("/kept", page("kept", [], { "cache-control": "s-maxage=3600" }));
  await server.get("/kept");
  const [stopLoad, finishDownload] = [load(), await download()];
  const oldWorkers = await childrenOf(server.pid);

  install({ migration: "CREATE TABLE next_version (); SELECT no_such_function()" });
  const { message } = await command("upgrade");
  expect(message).toMatch(/no_such_function.* is still running/);

  install(NEXT);
  const upgraded = await command("upgrade");
  expect(upgraded).toMatchObject({ status: "ok", oldPid: server.pid });
  expect(readdirSync(join(data, "backups"))).toEqual(["before-9000_next.tar.gz"]);
  await stopLoad();
  expect([(await server.get("/kept")).cache, origin.count("/kept")]).toEqual(["HIT", 1]);

  // An old worker could still be asked on a connection that it has kept.
  const signal = (name) => runProgram("kill", [`-${name}`, ...oldWorkers.map(String)]);
  await signal("STOP");
  expect((await purge("any")).regions).toMatchObject([{ status: "pending" }]);
  await signal("CONT");

  await finishDownload();
  expect(await server.exited).toEqual([0, null]);
  expect((await purge("any")).regions).not.toMatchObject([{ status: "pending" }]);
  expect((await command("start", "--port", "0", "--edge-port", "0")).message).toContain(
    "already using the data folder",
  );
  return { ...started, upgraded };
}

test(
  "on a service manager's sockets, a failed and a good upgrade lose no request",
  SLOW,
  async () => {
    const [http, control, notify] = [bound(), bound(), await notices()];
    const { data, server, upgraded, command } = await upgradeUnderLoad({
      env: { ...activation("http", "control"), ...notify?.env },
      launcher: ACTIVATOR,
      descriptors: [http.fd, control.fd],
    });
    expect([server.edgePort, server.port]).toEqual([http.port, control.port]);
    if (notify) {
      const pids = notify.text.match(/(?<=READY=1\nMAINPID=)\d+/g).map(Number);
      expect([pids[0], pids.at(-1)]).toEqual([server.pid, upgraded.pid]);
    }

    const statuses = ({ findings }) =>
      Object.fromEntries(findings.map(({ check, status }) => [check, status]));
    const running = await selvedge(["doctor", "--data", data]);
    expect([running.code, running.json.reason]).toEqual([1, "check_failed"]);
    expect(statuses(running.json)).toMatchObject({
      server: "ok",
      database: "warning",
      regions: "ok",
      network: "warning",
      backups: "problem",
    });
    await command("backup", scratchFolder());
    expect((await command("doctor")).status).toBe("ok");
    expect((await command("doctor", "--strict")).status).toBe("error");

    process.kill(upgraded.pid, "SIGTERM");
    await expect.poll(() => existsSync(join(data, "lock"))).toBe(false);
    const describeFolder = () =>
      readdirSync(data, { recursive: true }).map((name) => statSync(join(data, name)).mtimeMs);
    const before = describeFolder();
    expect(statuses(await command("doctor"))).toMatchObject({ server: "problem", dns: "skipped" });
    expect(describeFolder()).toEqual(before);
  },
);

test.runIf(ALL)("the same on PostgreSQL, with two workers", SLOW, async () => {
  const env = { SELVEDGE_DATABASE_URL: await scratchDatabase() };
  const { command } = await upgradeUnderLoad({ env, flags: ["--workers", "2"] });
  expect((await command("reload")).status).toBe("ok");
});

test.runIf(ALL)(
  "however a new version fails, sites stay up and it can be tried again",
  SLOW,
  async () => {
    const { origin, server, install, command, purge, load, download } = await start();
    const failure = async (...flags) => (await command("upgrade", ...flags)).message;
    const stopLoad = load();
    install({ prelude: "await import('no-such-package')" });
    expect(await failure()).toMatch(/does not run.*no-such-package.*still running/);
    install({ prelude: "process.argv.includes('start') && process.argv.push('--gone')" });
    expect(await failure()).toMatch(/Unknown option '--gone'.*still running/);
    install({ prelude: "while (process.argv.includes('start')) await new Promise(setTimeout)" });
    const hanging = await Promise.all([failure("--timeout", "5s"), failure("--timeout", "5s")]);
    expect(hanging.sort()).toEqual([
      "An upgrade is already under way.",
      expect.stringMatching(/--timeout of 5 s.*still running/),
    ]);
    // By then the old workers have given up the disk.
    writeFileSync(join(install(), "dist/edge.js"), WORKER_THAT_CANNOT_START);
    expect(await failure()).toMatch(/exit code 7.*still running/);
    await stopLoad();

    const finishDownload = await download();
    writeFileSync(join(install(NEXT), "dist/edge.js"), WORKER_THAT_CANNOT_START);
    expect(await failure()).toMatch(/exit code 7.*the dashboard and the API are down/);
    await expect(purge("any")).rejects.toThrow("503");
    origin.reply("/new", page("new"));
    expect((await server.get("/new")).body).toBe("new");

    // The first server is still draining when its successor is replaced.
    install(NEXT);
    const [second, third] = [await command("upgrade"), await command("upgrade")];
    expect(third.oldPid).toBe(second.pid);
    expect((await purge("any")).regions).not.toMatchObject([{ status: "pending" }]);
    await finishDownload();
    await server.exited;
  },
);

const WORKER_THAT_CANNOT_START = `process.on("message", ({ id, name }) =>
  name === "load" ? process.send({ type: "step-reply", id, reply: {} }) : process.exit(7));`;

test.runIf(ALL)(
  "a slow call is waited for, and old workers end with a killed successor",
  SLOW,
  async () => {
    const { server, command, download } = await start();
    await download();
    const body = JSON.stringify({ selector: "tags", tags: ["slow"], mode: "delete" });
    const caller = connect(server.port, "127.0.0.1");
    caller.write(
      `POST ${PURGES} HTTP/1.1\r\nhost: localhost\r\nauthorization: Bearer ${TOKEN}\r\nconnection: close\r\ncontent-length: ${body.length}\r\n\r\n`,
    );
    const upgrading = command("upgrade");
    await untilHeld(server);
    expect((await server.api("GET", PURGES)).status).toBe(200);
    caller.write(body);
    expect(`${Buffer.concat(await caller.toArray())}`).toMatch(/^HTTP\/1.1 20/);

    process.kill((await upgrading).pid, "SIGKILL");
    expect(await server.exited).toEqual([1, null]);
    await expect.poll(() => server.get("/").catch(({ code }) => code)).toBe("ECONNREFUSED");
  },
);

test.runIf(ALL)(
  "a worker that dies while the database changes hands does not hold the upgrade up",
  SLOW,
  async () => {
    const { origin, server, install, command } = await start();
    origin.reply("/", page("home"));
    const [worker] = await childrenOf(server.pid);
    install(NEXT);
    const upgrading = command("upgrade", "--timeout", "80s");
    await untilHeld(server);
    const [successor] = await childrenOf(server.pid, "selvedge.js");
    process.kill(successor, "SIGSTOP");
    process.kill(worker, "SIGKILL");
    // Its replacement can get no snapshot, since neither host is serving the log.
    await expect.poll(async () => (await childrenOf(server.pid))[0]).not.toBe(worker);
    process.kill(successor, "SIGCONT");
    expect(await upgrading).toMatchObject({ status: "ok" });
    expect((await server.get("/")).body).toBe("home");
    expect(await server.exited).toEqual([0, null]);
  },
);

test("a wrong socket is refused", async () => {
  const refusal = async (names, descriptors, ...flags) => {
    const words = [process.execPath, BIN, "start", "--data", scratchFolder(), ...flags];
    const { json } = await runProgram("sh", [...ACTIVATOR.slice(1), ...words], {
      env: cleanEnv(activation(...names)),
      stdio: ["ignore", "pipe", "pipe", ...descriptors],
    });
    return json.message;
  };
  const [one, other] = [bound().fd, bound("127.0.0.2").fd];
  const listener = createServer().listen(0, "127.0.0.1");
  await once(listener, "listening");
  const connected = connect(listener.address().port, "127.0.0.1");
  await once(connected, "connect");
  onTestFinished(() => void [connected.destroy(), listener.close()]);
  expect(
    await Promise.all([
      refusal(["web"], [one]),
      refusal(["http", "http"], [one, other]),
      refusal(["http", "https"], [one, other]),
      refusal(["http"], [one], "--edge-port", "1"),
      refusal(["http"], [connected]),
    ]),
  ).toEqual(
    [
      '"web" (descriptor 3 of LISTEN_FDS) is unknown',
      "the second of that name",
      "Give both sockets one address",
      "Leave out --edge-port",
      "not a listening TCP socket",
    ].map((words) => expect.stringContaining(words)),
  );
});

test.runIf(findOnPath("systemd-analyze"))(
  "systemd accepts the units, and finds them hardened",
  async () => {
    const units = readdirSync("systemd").map((name) => join("systemd", name));
    const verified = await runProgram("systemd-analyze", ["verify", ...units]);
    expect([verified.code, verified.stderr.match(/.*selvedge.*/g)]).toEqual([0, null]);
    const judge = ["security", "--offline=true", "--threshold=20", "systemd/selvedge.service"];
    expect((await runProgram("systemd-analyze", judge)).code).toBe(0);
  },
);
