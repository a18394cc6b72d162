import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";

/** A self-signed certificate for 127.0.0.1 and any `hostnames`. */
export function writeCertificate(folder: string, name = "edge", hostnames: string[] = []) {
  const names = ["IP:127.0.0.1", ...hostnames.map((hostname) => `DNS:${hostname}`)];
  const [certFile, keyFile] = [join(folder, "cert.pem"), join(folder, "key.pem")];
  const key = ["-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256", "-nodes"];
  const subject = ["-subj", `/CN=${name}`, "-addext", `subjectAltName=${names}`];
  const files = ["-keyout", keyFile, "-out", certFile];
  execFileSync("openssl", ["req", "-x509", ...key, ...subject, ...files], { stdio: "ignore" });
  return { certFile, keyFile, pem: readFileSync(certFile) };
}
