import { once } from "node:events";
import { manifest } from "@/examples/provider/manifest";
import { createProvider } from "@/examples/provider/server";
import { randomLabel } from "@/lib/control/base/ids";
import { deferred } from "./http";

/**
 * The example provider on a loopback port, recording each call. `register` is given its manifest, and returns
 * `{id, clientSecret}`. A `route` below is a regular expression for the method and path, as in "POST /webhook".
 */
export async function startProvider(platformUrl: string, register) {
  const calls = [];
  const scripts = new Set();
  const credentials = {};
  const provider = createProvider({
    platformUrl,
    credentials: async () => credentials,
    intercept(call, next) {
      const line = `${call.method} ${call.url.pathname}`;
      const recorded = {
        ...call,
        line,
        get json() {
          return JSON.parse(call.text);
        },
      };
      calls.push(recorded);
      const script = [...scripts].find(({ route }) => route.test(line));
      if (script && --script.times === 0) scripts.delete(script);
      return script ? script.answer(recorded, next) : next();
    },
  });
  const { server } = provider;
  await once(server.listen(0, "127.0.0.1"), "listening");
  const { port } = server.address();
  const url = `http://127.0.0.1:${port}`;
  const integration = await register(manifest(url, `bobbin-${randomLabel(8)}`));
  Object.assign(credentials, { clientId: integration.id, clientSecret: integration.clientSecret });

  /** Answers the next `times` calls with `{status, body}`, or by `(call, next) => reply`. Returns what undoes it. */
  function script(route: RegExp, reply, times = 1) {
    const entry = { route, times, answer: typeof reply === "function" ? reply : async () => reply };
    scripts.add(entry);
    return () => scripts.delete(entry);
  }
  const seen = (route: RegExp) => calls.filter(({ line }) => route.test(line));

  return {
    ...provider,
    url,
    integration,
    credentials,
    script,
    seen,
    /** The next call is handled at once, and its reply is sent on `release`. */
    hold(route: RegExp) {
      const [arrived, released] = [deferred(), deferred()];
      script(route, async (_call, next) => {
        const reply = await next();
        arrived.resolve(reply);
        await released.promise;
        return reply;
      });
      return { requested: arrived.promise, release: released.resolve };
    },
    /** The webhooks that have arrived, each attempt counted. */
    events: (type = /./) =>
      seen(/POST \/webhook/)
        .map(({ json }) => json)
        .filter((event) => type.test(event.type)),
    tokenOf: (id: string) => provider.state.installations.find((one) => one.id === id)?.token,
    async stop() {
      server.closeAllConnections();
      if (server.listening) await once(server.close(), "close");
    },
    restart: () => once(server.listen(port, "127.0.0.1"), "listening"),
  };
}

export function acceptedPolicies() {
  const now = new Date().toISOString();
  return { toc: now, eula: now, privacy: now };
}
