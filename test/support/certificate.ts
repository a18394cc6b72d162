import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { onTestFinished } from "vitest";
import { writeCertificate } from "./write-certificate";

/** A certificate in files that last for one test. */
export function certificate(name = undefined, hostnames = []) {
  const folder = mkdtempSync(join(tmpdir(), "selvedge-tls-"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  return writeCertificate(folder, name, hostnames);
}
