import { once } from "node:events";
import http from "node:http";
import { buffer } from "node:stream/consumers";

const ROUTES = Object.entries(
  import.meta.glob(["../../app/**/route.ts", "../../app/*/.well-known/*/route.ts"], {
    exhaustive: true,
  }),
).map(([file, load]) => {
  const path = file.replace(/^.*?\/app(\/\(\w+\))?/, "").replace("/route.ts", "");
  return {
    load,
    pattern: new RegExp(`^(?:/v\\d+)?${path.replace(/\[(\w+)\]/g, "(?<$1>[^/]+)")}$`),
  };
});
// A fixed name comes before a parameter that would match it too.
ROUTES.sort((a, b) => a.pattern.source.split("<").length - b.pattern.source.split("<").length);

async function answer(request: http.IncomingMessage) {
  const { method, headers } = request;
  const url = new URL(request.url, `http://${headers.host}`);
  const route = ROUTES.find(({ pattern }) => pattern.test(url.pathname));
  const handler = (await route?.load())?.[method];
  if (!handler) return Response.json({ error: { code: "not_found" } }, { status: 404 });
  const params = Object.entries(route.pattern.exec(url.pathname).groups ?? {});
  const bytes = await buffer(request);
  return handler(
    new Request(url, { method, headers, body: bytes.length > 0 ? bytes : undefined }),
    {
      params: Object.fromEntries(params.map(([name, value]) => [name, decodeURIComponent(value)])),
    },
  );
}

/** Serves the route handlers on loopback, with the services last given to `provideServices`, and with no build. */
export async function startRouteServer() {
  const server = http.createServer(async (request, response) => {
    // PGlite can block the loop past an idle connection's timeout, which would then reset the next request.
    response.shouldKeepAlive = false;
    const answered = await answer(request);
    response
      .writeHead(answered.status, Object.fromEntries(answered.headers))
      .end(await answered.text());
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  return {
    url: `http://127.0.0.1:${server.address().port}`,
    async stop() {
      server.closeAllConnections();
      await once(server.close(), "close");
    },
  };
}
