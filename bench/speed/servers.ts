import { chmodSync, mkdtempSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { type Selvedge, startSelvedge } from "selvedge/testing";
import { freePort } from "@/scripts/support/free-port.mjs";
import {
  edgeProcesses,
  OTHER_CORE,
  PROXY_CORE,
  pin,
  program,
  type Server,
  scratch,
  startPinned,
} from "./machine";

async function startNginx(name: string, core: string, http: string, server: string) {
  const [folder, port] = [mkdtempSync(join(scratch, `${name}-`)), await freePort()];
  const temporary = ["client_body", "proxy", "fastcgi", "uwsgi", "scgi"];
  chmodSync(folder, 0o755);
  writeFileSync(
    join(folder, "nginx.conf"),
    `daemon off; worker_processes 1; pid nginx.pid; worker_rlimit_nofile 20000;
    events { worker_connections 1024; }
    http {
      access_log off; sendfile off; output_buffers 1 128k; keepalive_requests 100000000;
      open_file_cache max=15000 inactive=1h; open_file_cache_valid 1h;
      ${temporary.map((kind) => `${kind}_temp_path ${kind};`).join(" ")}
      ${http}
      server { listen 127.0.0.1:${port}; ${server} }
    }`,
  );
  const command = [program("nginx"), "-p", folder, "-c", "nginx.conf", "-e", "error.log"];
  return startPinned(name, core, port, command);
}

/** `/<kilobytes>k/<tag>/<anything>` and `/largest` may be cached for a day, and `/private` not at all. */
export function startOrigin(): Promise<Server> {
  for (const kilobytes of [1, 5, 30, 100])
    writeFileSync(join(scratch, `${kilobytes}k`), "x".repeat(kilobytes * 1024));
  return startNginx(
    "origin",
    OTHER_CORE,
    `root ${scratch}; default_type application/octet-stream;`,
    `location ~ ^/(?<size>\\d+k)/(?<tag>\\w+)/ {
      add_header Cache-Control "public, s-maxage=86400";
      add_header Vercel-Cache-Tag $tag; add_header xkey $tag;
      try_files /$size =404;
    }
    location = /largest { add_header Cache-Control "public, s-maxage=86400"; }
    location /private { add_header Cache-Control "private, no-store"; try_files /1k =404; }`,
  );
}

/** `directives` go into its `server` block. */
export function startNginxProxy(origin: Server, directives = ""): Promise<Server> {
  return startNginx(
    "nginx",
    PROXY_CORE,
    `proxy_cache_path cache keys_zone=bench:64m inactive=1d use_temp_path=off;
    upstream origin { server ${new URL(origin.url).host}; keepalive 128; keepalive_requests 100000000; }`,
    `${directives}
    location / {
      proxy_pass http://origin; proxy_http_version 1.1; proxy_set_header Connection "";
      proxy_cache bench;
    }`,
  );
}

export async function startVarnish(origin: Server): Promise<Server> {
  const [port, vcl] = [await freePort(), join(scratch, "bench.vcl")];
  writeFileSync(
    vcl,
    `vcl 4.1;
    import xkey;
    backend origin { .host = "127.0.0.1"; .port = "${new URL(origin.url).port}"; }
    sub vcl_recv {
      if (req.method == "PURGE") { return (synth(200, xkey.purge(req.http.xkey))); }
      unset req.http.cookie;
    }`,
  );
  return startPinned("Varnish", PROXY_CORE, port, [
    ...[program("varnishd"), "-F", "-j", "none", "-T", "none", "-n", join(scratch, "varnish")],
    ...["-s", "malloc,1G", "-a", `127.0.0.1:${port}`, "-f", vcl],
  ]);
}

export type Edge = Server & { selvedge: Selvedge };

/** Selvedge as shipped, with one region. Its edge has the proxies' core, and its control plane the other. */
export async function startEdge(
  name: string,
  origin: Server,
  args: string[] = [],
  env: Record<string, string> = {},
): Promise<Edge> {
  const others = edgeProcesses();
  const selvedge = await startSelvedge({
    origin: origin.url,
    regions: ["iad1"],
    env,
    args: [...args, "--data", mkdtempSync(join(scratch, "data-"))],
  });
  const pids = edgeProcesses().filter((pid) => !others.includes(pid));
  for (const pid of pids) pin(pid, PROXY_CORE);
  return { name, url: selvedge.edgeUrl, pids, stop: selvedge.stop, selvedge };
}
