/** `node bare-proxy.mjs PORT ORIGIN`: `node:http` and undici's `dispatch`, with nothing between them. */
import { createServer } from "node:http";
import { Pool } from "undici";

const [port, origin = ""] = process.argv.slice(2);
const pool = new Pool(origin);

createServer(({ method = "GET", url: path = "/", rawHeaders: headers }, response) => {
  /** @type {Buffer[]} */
  const chunks = [];
  pool.dispatch(
    { method, path, headers },
    {
      onRequestStart() {},
      onResponseStart: (_flow, status, fields) => void response.writeHead(status, fields),
      onResponseData: (_flow, chunk) => void chunks.push(chunk),
      onResponseEnd: () =>
        void response.end(chunks.length === 1 ? chunks[0] : Buffer.concat(chunks)),
      onResponseError: () => void response.destroy(),
    },
  );
}).listen(Number(port), "127.0.0.1");
