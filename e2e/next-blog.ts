import { execFileSync } from "node:child_process";
import { once } from "node:events";
import { cpSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import http from "node:http";
import { resolve } from "node:path";
import { freePort, send } from "../test/support/http";
import { cleanEnv } from "../test/support/instance";
import { NEXT, startNextApp, underSelvedge } from "../test/support/next-app";

/** Inside the checkout, so that the app finds its copy of Next.js. */
const SCRATCH = resolve(".scratch/next-blog");
const DATA = `${SCRATCH}/posts.json`;
const FIRST_POSTS = [
  { slug: "warp", title: "The warp", text: "Long threads." },
  { slug: "weft", title: "The weft", text: "Short threads." },
];
const ENV = { BLOG_DATA: DATA, NEXT_TELEMETRY_DISABLED: "1" };

export function buildBlog() {
  rmSync(SCRATCH, { recursive: true, force: true });
  cpSync("examples/next-blog", `${SCRATCH}/built`, { recursive: true });
  writeFileSync(DATA, JSON.stringify(FIRST_POSTS));
  execFileSync(NEXT, ["build"], {
    cwd: `${SCRATCH}/built`,
    env: cleanEnv(ENV),
  });
}

/** Changes a title behind the app's back, as a CMS would. */
export function setTitle(slug, title) {
  const posts = JSON.parse(readFileSync(DATA, "utf8"));
  posts.find((post) => post.slug === slug).title = title;
  writeFileSync(DATA, JSON.stringify(posts));
}

/** One instance with a disk of its own, started as the manual says. */
async function startBlog(name, { url, token }) {
  const cwd = `${SCRATCH}/${name}`;
  rmSync(cwd, { recursive: true, force: true });
  cpSync(`${SCRATCH}/built`, cwd, { recursive: true, preserveTimestamps: true });
  const port = await freePort();
  const command = underSelvedge(NEXT, "start", "-H", "127.0.0.1", "-p", `${port}`);
  const env = { ...ENV, SELVEDGE_URL: url, SELVEDGE_TOKEN: token };
  return { ...(await startNextApp(command, { cwd, env })), port, get: (path) => send(port, path) };
}

/** A load balancer that takes turns between two instances, once `start` has started them. */
export async function startBalancer() {
  let instances = [];
  let turn = 0;
  const server = http.createServer((request, response) => {
    const { port } = instances[turn++ % instances.length];
    const { url: path, method, headers } = request;
    const onward = http.request({ host: "127.0.0.1", port, path, method, headers }, (answer) => {
      answer.pipe(response.writeHead(answer.statusCode, answer.headers));
    });
    request.pipe(onward).on("error", () => response.destroy());
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  return {
    url: `http://127.0.0.1:${server.address().port}`,
    async start(selvedge) {
      writeFileSync(DATA, JSON.stringify(FIRST_POSTS));
      instances = await Promise.all(["one", "two"].map((name) => startBlog(name, selvedge)));
      return instances;
    },
    async stop() {
      server.close().closeAllConnections();
      await Promise.all(instances.map((instance) => instance.stop()));
    },
  };
}
