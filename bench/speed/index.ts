/** `npm run bench [-- PART…]` measures Selvedge beside nginx and Varnish. It needs Linux and two idle cores. */

import * as browsers from "./browsers";
import { disk, startWithManyCopies } from "./disk";
import { largeBody } from "./large-body";
import { accessLog, requestLog } from "./logs";
import { OTHER_CORE, pin } from "./machine";
import { memory } from "./memory";
import { passThrough } from "./pass-through";
import { purgeRate } from "./purge-rate";
import { purgeTime } from "./purging";
import { startEdge, startNginxProxy, startOrigin, startVarnish } from "./servers";
import * as throughput from "./throughput";

const PARTS: Record<string, (field: throughput.Field) => Promise<void>> = {
  h2: browsers.http2Hits,
  "h2-pages": browsers.http2Pages,
  https: browsers.httpsHits,
  handshakes: browsers.handshakes,
  assets: browsers.http2Assets,
  "plain-assets": browsers.plainAssets,
  small: throughput.smallHits,
  large: throughput.largeHits,
  pass: passThrough,
  log: requestLog,
  "access-log": accessLog,
  purges: throughput.withPurges,
  routing: throughput.withRouting,
  firewall: throughput.withFirewall,
  workers: throughput.withWorkers,
  purge: purgeTime,
  "purge-rate": purgeRate,
  memory,
  disk,
  start: startWithManyCopies,
  video: largeBody,
};

const named = process.argv.slice(2);
const chosen = (named.length > 0 ? named : Object.keys(PARTS)).map((name) => {
  const part = PARTS[name];
  if (!part) throw new Error(`The parts are: ${Object.keys(PARTS).join(", ")}.`);
  return part;
});

// All that this process starts inherits the core, until it is moved.
pin(process.pid, OTHER_CORE);
const origin = await startOrigin();
const field = {
  origin,
  edge: await startEdge("Selvedge", origin),
  nginx: await startNginxProxy(origin),
  varnish: await startVarnish(origin),
};
try {
  for (const part of chosen) await part(field);
} finally {
  await Promise.all(Object.values(field).map((server) => server.stop()));
}
