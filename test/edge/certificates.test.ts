import { once } from "node:events";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import http2 from "node:http2";
import net from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { seal } from "@/lib/net/sealing";
import { readCertificateFacts } from "@/lib/net/x509";
import { page } from "@/test/support/origin";
import { presented, signCertificate } from "@/test/support/sign-certificate";
import { addNeighbour, EDGE_OPTIONS, PROJECT, startSite } from "@/test/support/site";

const CHALLENGE = "/.well-known/acme-challenge/";

function inFiles({ cert, key }) {
  const folder = mkdtempSync(join(tmpdir(), "selvedge-tls-"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const files = { certFile: join(folder, "cert"), keyFile: join(folder, "key") };
  writeFileSync(files.certFile, cert);
  writeFileSync(files.keyFile, key);
  return files;
}

async function startNamed(hostnames, pairs = []) {
  const site = await startSite({ tls: { port: 0, files: pairs.map(inFiles) } });
  const setProject = (fields) =>
    site.change({ kind: "project", project: { ...PROJECT, ...fields } });
  setProject({ hostnames });
  return {
    ...site,
    setProject,
    store(id, names, { days = 90, rsa = false, ...fields } = {}) {
      const { cert, key } = signCertificate(names, { label: id, days, rsa });
      const { expiresAtMs } = readCertificateFacts(cert);
      const sealedKey = seal(EDGE_OPTIONS.sealingKey, key);
      const own = { id, teamId: PROJECT.teamId, source: "upload", names, expiresAtMs, sealedKey };
      site.change({ kind: "certificate", certificate: { ...own, chain: cert, ...fields } });
      return cert;
    },
    served: async (name) => (await presented(site.edge.tlsPort, name))?.subject.CN,
  };
}

test("files come first, exact before wildcard and unexpired before expired, and the first file serves the rest", async () => {
  const file = (label, name, days = 90) => signCertificate([name], { label, days });
  const site = await startNamed(
    ["*.a.test", "*.b.test", "c.test", "d.test"],
    [
      file("first", "first.test"),
      file("wild", "*.a.test"),
      file("exact", "x.a.test"),
      file("old", "c.test", 0),
    ],
  );
  site.store("loses-to-files", ["x.a.test", "y.a.test"]);
  site.store("wild-upload", ["*.b.test"]);
  site.store("exact-acme", ["x.b.test"], { source: "acme" });
  site.store("other-secret", ["x.b.test"], { sealedKey: seal("0f".repeat(32), "key") });
  site.store("expired", ["y.b.test", "d.test"], { days: 0 });
  // Its key is of another kind than the first file's, which a client would rather have.
  site.store("rsa", ["c.test"], { rsa: true });
  const expected = {
    "X.a.test": "exact",
    "y.a.test": "wild",
    "deep.y.a.test": "first",
    "x.b.test": "exact-acme",
    "y.b.test": "wild-upload",
    "c.test": "rsa",
    "d.test": "expired",
    "unknown.test": "first",
    "": "first",
  };
  for (const [name, label] of Object.entries(expected))
    expect(await site.served(name), name).toBe(label);
});

test("a team's certificate is presented only for the names that its projects have now", async () => {
  const site = await startNamed(["www.shop.test", "*.shop.test"]);
  addNeighbour(site, { hostname: "theirs.shop.test" });
  site.change({
    kind: "deployment-removed",
    deploymentId: "",
    frontDoor: { dashboardHostname: "admin.shop.test" },
  });
  site.store("ours", ["*.shop.test", "admin.shop.test", "theirs.shop.test", "unknown.test"]);
  expect(await site.served("www.shop.test")).toBe("ours");
  // The project answers for unknown hosts, which does not make them its own.
  for (const name of ["theirs.shop.test", "admin.shop.test", "unknown.test", ""])
    expect(await site.served(name), name).toBeUndefined();

  site.store("dashboard", ["admin.shop.test"], { teamId: null, source: "acme" });
  expect(await site.served("admin.shop.test")).toBe("dashboard");
  site.change({ kind: "certificate-removed", certificateId: "dashboard" });
  expect(await site.served("admin.shop.test")).toBeUndefined();

  // An older control plane's snapshot says nothing of certificates.
  const projects = [{ ...PROJECT, hostnames: ["www.shop.test"] }];
  site.edge.receive({ type: "snapshot", snapshot: { ...site.snapshot, projects, sequence: 50 } });
  expect(await site.served("www.shop.test")).toBe("ours");
  const change = { kind: "project", project: PROJECT };
  site.edge.receive({ type: "changes", changes: [{ sequence: 51, change }] });
  expect(await site.served("www.shop.test")).toBeUndefined();
});

test("one HTTP/2 connection serves every host, whichever its handshake named", async () => {
  const site = await startNamed(["a.test", "b.test"]);
  site.origin.reply("/", ({ headers }) => page(headers["x-forwarded-host"]));
  const ca = site.store("both", ["a.test", "b.test"]);
  const session = http2.connect(`https://127.0.0.1:${site.edge.tlsPort}`, {
    ca,
    servername: "a.test",
  });
  onTestFinished(() => session.destroy());
  for (const host of ["a.test", "b.test"])
    expect((await session.request({ ":authority": host }).toArray()).join("")).toBe(host);
});

test("a hello may come in pieces, and what is not TLS is cut off", async () => {
  const site = await startNamed([], [signCertificate(["first.test"])]);
  const dial = () => net.connect({ port: site.edge.tlsPort, host: "127.0.0.1", noDelay: true });
  const dripper = net.createServer(async (client) => {
    const edge = dial().on("error", () => {});
    edge.pipe(client.on("error", () => {}));
    const [hello] = await once(client, "data");
    for (const byte of hello)
      await new Promise((next) => edge.write(Buffer.of(byte), () => setImmediate(next)));
    client.pipe(edge);
  });
  await once(dripper.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => void dripper.close());
  expect((await presented(dripper.address().port, ""))?.subject.CN).toBe("first.test");
  for (const bytes of ["GET / HTTP/1.1\r\n\r\n", "\x16\x03\x01\x00\x05\x01\x00\x00\x01\x03"]) {
    const socket = dial().on("error", () => {});
    socket.resume().write(bytes, "latin1");
    await new Promise((resolve) => socket.once("close", resolve));
  }
  expect(await site.served("first.test")).toBe("first.test");
});

test("a challenge is answered for its own host before anything else, and other tokens are the origin's", async () => {
  const site = await startNamed(["a.test", "b.test"]);
  const ask = async (host, token) => (await site.get(CHALLENGE + token, { host })).body;
  const publish = (answers) =>
    site.change({ kind: "acme-challenges", challenges: { orderId: "a.test", answers } });
  for (const token of ["ours", "theirs"]) site.origin.reply(CHALLENGE + token, page("origin"));
  // The fast path has a memo by the last of these.
  for (const _ of [1, 2, 3, 4]) expect(await ask("a.test", "ours")).toBe("origin");
  publish([{ hostname: "a.test", token: "ours", body: "proof" }]);
  for (const host of ["a.test", "a.test", "A.test:80"])
    expect(await ask(host, "ours")).toBe("proof");
  expect([await ask("b.test", "ours"), await ask("a.test", "theirs")]).toEqual([
    "origin",
    "origin",
  ]);
  publish([]);
  expect(await ask("a.test", "ours")).toBe("origin");
});
