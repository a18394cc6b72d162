import { execFileSync } from "node:child_process";
import { randomBytes } from "node:crypto";
import { once } from "node:events";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { connect } from "node:tls";

/** A certificate for DNS names, in PEM. It is self-signed unless `issuer` is another of these, and with `days: 0` it has expired. */
export function signCertificate(
  names,
  { label = names[0], days = 90, issuer = undefined, rsa = false } = {},
) {
  const folder = mkdtempSync(join(tmpdir(), "selvedge-sign-"));
  const openssl = (...args) => execFileSync("openssl", args, { cwd: folder, stdio: "pipe" });
  const write = (name, text) => writeFileSync(join(folder, name), text);
  const kind = rsa ? ["rsa:2048"] : ["ec", "-pkeyopt", "ec_paramgen_curve:P-256"];
  const request = ["-nodes", "-keyout", "key", "-out", "csr", "-subj", `/CN=${label}`];
  openssl("req", "-new", "-newkey", ...kind, ...request);
  const alternatives = `subjectAltName=${names.map((name) => `DNS:${name}`)}`;
  write("ext", names.length > 0 ? alternatives : "basicConstraints=CA:TRUE");
  for (const part of issuer ? ["cert", "key"] : []) write(`ca-${part}`, issuer[part]);
  const signer = issuer ? ["-CA", "ca-cert", "-CAkey", "ca-key"] : ["-signkey", "key"];
  const life = ["-days", `${days}`, "-set_serial", `0x${randomBytes(8).toString("hex")}`];
  const cert = `${openssl("x509", "-req", "-in", "csr", "-extfile", "ext", ...life, ...signer)}`;
  const key = readFileSync(join(folder, "key"), "utf8");
  rmSync(folder, { recursive: true });
  return { cert, key };
}

/** The certificate that a loopback port presents for a name, or nothing if the handshake fails. With `ca`, it must be valid. */
export async function presented(port, servername, ca = undefined) {
  const socket = connect({ host: "127.0.0.1", port, servername, ca, rejectUnauthorized: !!ca });
  try {
    await once(socket, "secureConnect");
    return socket.getPeerCertificate();
  } catch {
    return undefined;
  } finally {
    socket.destroy();
  }
}
