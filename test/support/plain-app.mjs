/** A Node.js server that uses `@vercel/functions` and knows nothing of Selvedge. It prints its port. */
import { createServer } from "node:http";
import { json } from "node:stream/consumers";
import * as functions from "@vercel/functions";

let renders = 0;

async function call(name, args) {
  const [owner, method] = name.startsWith("cache.")
    ? [functions.getCache(), name.slice(6)]
    : [functions, name];
  try {
    return { value: await owner[method](...args) };
  } catch (error) {
    return { error: error.message };
  }
}

const server = createServer(async (request, response) => {
  const { pathname, searchParams } = new URL(request.url, "http://app");
  if (request.method === "POST")
    return response.end(JSON.stringify(await call(pathname.slice(1), await json(request))));
  await functions.addCacheTag(searchParams.getAll("tag"));
  response.writeHead(200, { "cache-control": "s-maxage=60", "Vercel-Cache-Tag": "own" });
  response.end(`render ${++renders}`);
});
server.listen(process.env.PORT ?? 0, "127.0.0.1", () => console.log(server.address().port));
