import { existsSync, readFileSync } from "node:fs";
import { hostname, networkInterfaces } from "node:os";
import { join } from "node:path";
import { randomLabel } from "@/lib/control/base/ids";
import { writePrivateFile } from "@/lib/net/disk";
import type { NodeDescription } from "@/lib/protocol/rpc/cluster";
import { version } from "@/package.json";

export const NODE_FILE = "node.id";

/** The id is kept in the data folder, so that a node that starts again takes its old place. */
export function nodeIdentity(
  folder: string,
  role: "edge" | "control",
): Omit<NodeDescription, "url" | "regions"> {
  const file = join(folder, NODE_FILE);
  let label = existsSync(file) ? readFileSync(file, "utf8").trim() : "";
  if (!/^[a-z0-9]+$/.test(label)) {
    label = randomLabel(10);
    writePrivateFile(file, `${label}\n`);
  }
  return { id: `${role}_${label}`, name: hostname(), version, startedAtMs: Date.now() };
}

/** The host at which other machines reach a listener, as it is written in a URL. */
export function advertisedHost(listensOn: string, given: string | undefined): string {
  const isAny = listensOn === "0.0.0.0" || listensOn === "::";
  const outward = () =>
    Object.values(networkInterfaces())
      .flat()
      .find((one) => one?.family === "IPv4" && !one.internal)?.address ?? "127.0.0.1";
  const host = given ?? (isAny ? outward() : listensOn);
  return host.includes(":") ? `[${host}]` : host;
}
