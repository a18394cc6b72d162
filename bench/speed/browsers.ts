/** Hits on the protocols that browsers use, beside nginx and a bare Node.js server. */
import { execFile } from "node:child_process";
import { randomBytes } from "node:crypto";
import { mkdirSync, mkdtempSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import sharp from "sharp";
import { Pool } from "undici";
import { freePort } from "@/scripts/support/free-port.mjs";
import { writeCertificate } from "@/test/support/write-certificate";
import { connectingAnew, overHttp2 } from "./h2load";
import { type Entrant, judge, race, type Work } from "./load";
import { bytesWritten, PROXY_CORE, type Server, scratch, startPinned } from "./machine";
import { type Edge, startEdge, startNginxProxy } from "./servers";
import { BROWSER, type Field } from "./throughput";

const ASSETS = 500;
const IMAGE_PATH = "/_next/image?w=64&q=75&url=/assets/picture-";

/** It fails a round in which the origin was asked, or after which Selvedge's answer is not a hit. */
function hitsOnly(entrant: Entrant, origin: Server, given: Work): Entrant {
  const { prefix, headers, ca } = { ...given, ...entrant.work };
  async function check(writtenBefore: number) {
    const pool = new Pool(entrant.url, { connect: { ca } });
    const answer = await pool.request({ method: "GET", path: `${prefix}0`, headers });
    await pool.destroy();
    const isHit = !("selvedge" in entrant) || answer.headers["x-vercel-cache"] === "HIT";
    if (!isHit || bytesWritten(origin.pids) !== writtenBefore)
      throw new Error(`Not all the answers of ${entrant.name} were hits.`);
  }
  return { ...entrant, meanwhile: () => check.bind(undefined, bytesWritten(origin.pids)) };
}

/** The three servers, each with TLS on a second port. `sample` is what the bare one answers with. */
export async function startField(origin: Server, sample: string) {
  const { certFile, keyFile, pem } = writeCertificate(mkdtempSync(join(scratch, "tls-")));
  const [ours, nginxs, bares, port] = [
    await freePort(),
    await freePort(),
    await freePort(),
    await freePort(),
  ];
  const tls = ["--tls-cert", certFile, "--tls-key", keyFile, "--tls-port", `${ours}`];
  const edge = await startEdge("Selvedge", origin, tls);
  const nginx = await startNginxProxy(
    origin,
    `listen 127.0.0.1:${nginxs} ssl http2; ssl_protocols TLSv1.3;
    ssl_certificate ${certFile}; ssl_certificate_key ${keyFile};`,
  );
  const bare = await startPinned("Bare Node.js", PROXY_CORE, port, [
    ...[process.execPath, "bench/speed/bare-server.mjs", origin.url + sample],
    ...[`${port}`, `${bares}`, certFile, keyFile],
  ]);
  const at = <One>(server: One, port: number) => ({ ...server, url: `https://127.0.0.1:${port}` });
  return {
    ca: pem,
    plain: [edge, nginx, bare] as const,
    secure: [at(edge, ours), at(nginx, nginxs), at(bare, bares)] as const,
    stop: () => Promise.all([edge.stop(), nginx.stop(), bare.stop()]),
  };
}

/** Races the three over TLS, and gives Selvedge's rate as a part of each peer's. */
async function raceSecurely(origin: Server, title: string, given: Work) {
  const { ca, secure, stop } = await startField(origin, `${given.prefix}0`);
  try {
    const work = { ...given, ca, headers: { ...BROWSER, Priority: "u=0, i" } };
    const entrants = secure.map((server) => hitsOnly(server, origin, work));
    const [ours = 0, nginx = 0, bare = 0] = (await race(title, work, entrants)).map(
      ({ perSecond }) => perSecond,
    );
    return { nginx: ours / nginx, bare: ours / bare };
  } finally {
    await stop();
  }
}

function state(what: string, ratio: number): void {
  console.log(`  ${what}: ${ratio.toFixed(2)}`);
}

export async function http2Hits({ origin }: Field): Promise<void> {
  const work = { prefix: "/1k/small/", urls: 10_000, client: overHttp2 };
  const { nginx, bare } = await raceSecurely(origin, "1 kB hits over HTTP/2", work);
  judge("Against bare Node.js", bare, "at least", 0.85);
  state("Against nginx", nginx);
}

export async function http2Pages({ origin }: Field): Promise<void> {
  const work = { prefix: "/30k/pages/", urls: 1000, client: overHttp2 };
  const { nginx, bare } = await raceSecurely(origin, "30 kB hits over HTTP/2", work);
  state("Against bare Node.js", bare);
  state("Against nginx", nginx);
}

export async function httpsHits({ origin }: Field): Promise<void> {
  const work = { prefix: "/1k/small/", urls: 10_000 };
  const { nginx, bare } = await raceSecurely(origin, "1 kB hits over HTTPS/1.1", work);
  judge("Against nginx", nginx, "at least", 0.8);
  state("Against bare Node.js", bare);
}

export async function handshakes({ origin }: Field): Promise<void> {
  const work = { prefix: "/1k/small/", urls: 100, client: connectingAnew };
  const title = "New TLS connections, each with a full handshake and one hit";
  const { nginx, bare } = await raceSecurely(origin, title, work);
  state("Against bare Node.js", bare);
  state("Against nginx", nginx);
}

/** Gives the project files of its own in front of its origin. Each picture comes to about 1 kB when it is optimised. */
export async function deployAssets({ selvedge }: Edge, origin: Server): Promise<void> {
  const folder = mkdtempSync(join(scratch, "site-"));
  mkdirSync(join(folder, "assets"));
  const raw = { width: 40, height: 40, channels: 3 } as const;
  for (let n = 0; n < ASSETS; n++) {
    writeFileSync(join(folder, `assets/file-${n}`), randomBytes(1024));
    const picture = sharp(randomBytes(raw.width * raw.height * raw.channels), { raw });
    await picture.png().toFile(join(folder, `assets/picture-${n}`));
  }
  const rewrites = [{ source: "/1k/:path*", destination: `${origin.url}/1k/:path*` }];
  writeFileSync(join(folder, "vercel.json"), JSON.stringify({ images: { sizes: [64] }, rewrites }));
  const env = { ...process.env, SELVEDGE_URL: selvedge.url, SELVEDGE_TOKEN: selvedge.token };
  const words = ["deploy", folder, "--prod", "--project", selvedge.projectId ?? ""];
  await promisify(execFile)(process.execPath, ["bin/selvedge.js", ...words], { env });
}

async function assets({ origin }: Field, isHttp2: boolean): Promise<void> {
  const { ca, plain, secure, stop } = await startField(origin, "/1k/small/0");
  try {
    const [edge, nginx, bare] = isHttp2 ? secure : plain;
    await deployAssets(edge, origin);
    const client = isHttp2 ? overHttp2 : undefined;
    const work = { prefix: "/1k/small/", urls: ASSETS, headers: BROWSER, ca, client };
    const entrants: Entrant[] = [
      { ...edge, name: "Optimised images", work: { prefix: IMAGE_PATH } },
      { ...edge, name: "Static files", work: { prefix: "/assets/file-" }, isWarm: true },
      { ...edge, name: "Other hits", isWarm: true },
      nginx,
      bare,
    ];
    const results = await race(
      `Images and static files of 1 kB over ${isHttp2 ? "HTTP/2" : "plain HTTP/1.1"}`,
      work,
      entrants.map((entrant) => hitsOnly(entrant, origin, work)),
    );
    const [images = 0, files = 0, others = 0] = results.map(({ perSecond }) => perSecond);
    judge("Images against other hits", images / others, "at least", 0.9);
    judge("Static files against other hits", files / others, "at least", 0.9);
  } finally {
    await stop();
  }
}

export const http2Assets = (field: Field) => assets(field, true);
export const plainAssets = (field: Field) => assets(field, false);
