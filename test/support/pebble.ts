import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { get } from "node:https";
import { connect } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { ensurePebble } from "../../scripts/support/system-packages.mjs";
import { freePort } from "./http";
import { writeCertificate } from "./write-certificate";

/** Runs a server, and resolves once it listens on each of `ports`. */
async function run(program, args, ports, env = {}) {
  const child = spawn(program, args, { env });
  const exited = once(child, "exit");
  let output = "";
  for (const stream of [child.stdout, child.stderr])
    stream.on("data", (chunk) => {
      output += chunk;
    });
  for (const port of ports) {
    const tryPort = () => {
      const socket = connect(port, "127.0.0.1");
      return once(socket, "connect").then(
        () => socket.destroy(),
        () => undefined,
      );
    };
    while (!(await tryPort())) {
      if (child.exitCode !== null) throw new Error(`${program} did not start:\n${output}`);
      await sleep(10);
    }
  }
  return {
    output: () => output,
    async stop() {
      child.kill("SIGKILL");
      await exited;
    },
  };
}

const at = (port) => `127.0.0.1:${port}`;

/** Pebble's DNS server, in which no name has an address until `point` gives it one. */
export async function startDns() {
  const ports = [await freePort(), await freePort()];
  const [server, admin] = ports.map(at);
  const off = ["http01", "https01", "tlsalpn01", "defaultIPv4", "defaultIPv6"].map(
    (flag) => `-${flag}=`,
  );
  const { stop } = await run(
    ensurePebble().dns,
    ["-dns01", server, "-management", admin, ...off],
    ports,
  );
  const tell = (path, body) =>
    fetch(`http://${admin}/${path}`, { method: "POST", body: JSON.stringify(body) });
  return {
    server,
    stop,
    /** Replaces the name's address of that family. */
    async point(name, address = "127.0.0.1") {
      const type = address.includes(":") ? "aaaa" : "a";
      await tell(`clear-${type}`, { host: name });
      await tell(`add-${type}`, { host: name, addresses: [address] });
    },
    alias: (name, target) => tell("set-cname", { host: name, target }),
    addTxt: (name, value) => tell("set-txt", { host: `${name}.`, value }),
  };
}

/**
 * Pebble, a real ACME CA, with a DNS server of its own.
 * It validates on `httpPort`, which is for an edge to listen on. Give a server `flags` and `env`.
 */
export async function startPebble({ httpPort = undefined, lifeSeconds = 90 * 86_400 } = {}) {
  const programs = ensurePebble();
  const folder = mkdtempSync(join(tmpdir(), "selvedge-pebble-"));
  const { certFile, keyFile, pem } = writeCertificate(folder, "pebble");
  const dns = await startDns();
  const ports = [];
  while (ports.length < 3) ports.push(await freePort());
  const [port, adminPort] = ports;
  httpPort ??= ports[2];
  const config = join(folder, "config.json");
  const pebble = {
    listenAddress: at(port),
    managementListenAddress: at(adminPort),
    certificate: certFile,
    privateKey: keyFile,
    httpPort,
    certificateValidityPeriod: lifeSeconds,
  };
  writeFileSync(config, JSON.stringify({ pebble }));
  const ca = await run(
    programs.ca,
    ["-config", config, "-dnsserver", dns.server],
    [port, adminPort],
    {
      PEBBLE_VA_NOSLEEP: "1",
      PEBBLE_AUTHZREUSE: "0",
    },
  );
  const [answer] = await once(get(`https://${at(adminPort)}/roots/0`, { ca: pem }), "response");
  const directory = `https://${at(port)}/dir`;
  const count = (pattern) => ca.output().match(pattern)?.length ?? 0;

  return {
    directory,
    httpPort,
    dnsServer: dns.server,
    flags: ["--acme", "--acme-directory", directory, "--dns-server", dns.server],
    env: { NODE_EXTRA_CA_CERTS: certFile },
    /** The certificate of its API, and the root of those that it issues. */
    apiCertificate: pem,
    root: Buffer.concat(await answer.toArray()).toString(),
    point: dns.point,
    addTxt: dns.addTxt,
    accounts: () => count(/There are now \d+ accounts/g),
    orders: () => count(/Added order /g),
    validations: () => count(/Pulled a task from the Tasks queue/g),
    async stop() {
      await Promise.all([dns.stop(), ca.stop()]);
      rmSync(folder, { recursive: true });
    },
  };
}
