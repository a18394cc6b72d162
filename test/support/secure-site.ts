import { onTestFinished } from "vitest";
import { certificate } from "./certificate";
import { startSite } from "./site";
import { connectVisitor } from "./visitors";

/** A site that has a certificate too. `connect` opens a visitor's connection on any protocol. */
export async function startSecureSite(options = {}) {
  const { pem: ca, ...files } = certificate();
  const site = await startSite({ tls: { port: 0, files: [files] }, ...options });
  function connect(protocol) {
    const visitor = connectVisitor(protocol, { ...site.edge, ca });
    onTestFinished(() => visitor.leave());
    return visitor;
  }
  return { ...site, ca, connect };
}
