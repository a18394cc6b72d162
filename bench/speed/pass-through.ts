/** Requests that no cache can answer, beside three peers and the least that Node.js needs for them. */
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { freePort } from "@/scripts/support/free-port.mjs";
import { judge, race } from "./load";
import { PROXY_CORE, program, type Server, scratch, startPinned } from "./machine";
import { BROWSER, type Field } from "./throughput";

async function startCaddy(origin: Server): Promise<Server> {
  const [port, file] = [await freePort(), join(scratch, "Caddyfile")];
  writeFileSync(
    file,
    `{
      admin off
      auto_https off
    }
    http://127.0.0.1:${port} {
      bind 127.0.0.1
      reverse_proxy ${new URL(origin.url).host} {
        transport http {
          keepalive_idle_conns_per_host 128
        }
      }
    }`,
  );
  // It saves its configuration in the user's folders.
  const folders = ["XDG_CONFIG_HOME", "XDG_DATA_HOME"].map((name) => `${name}=${scratch}`);
  const command = [program("caddy"), "run", "--adapter", "caddyfile", "--config", file];
  return startPinned("Caddy", PROXY_CORE, port, ["env", ...folders, ...command]);
}

async function startBareProxy(origin: Server): Promise<Server> {
  const port = await freePort();
  const command = [process.execPath, "bench/speed/bare-proxy.mjs", String(port), origin.url];
  return startPinned("Bare Node.js", PROXY_CORE, port, command);
}

export async function passThrough({ origin, edge, nginx, varnish }: Field): Promise<void> {
  const [caddy, bare] = [await startCaddy(origin), await startBareProxy(origin)];
  const work = { prefix: "/private/", urls: 100, headers: BROWSER };
  const entrants = [edge, nginx, varnish, caddy, bare] as const;
  const [ours, ...others] = await race("Uncached pass-through", work, [...entrants]);
  const against = (index: 0 | 1 | 2 | 3) => ours.perSecond / others[index].perSecond;
  judge("Against nginx", against(0), "at least", 0.3);
  judge("Against Varnish", against(1), "at least", 1.5);
  console.log(`  Against Caddy: ${against(2).toFixed(2)}`);
  console.log(`  Against bare Node.js: ${against(3).toFixed(2)}`);
  await Promise.all([caddy.stop(), bare.stop()]);
}
