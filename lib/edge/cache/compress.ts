/** Brotli and gzip. Node.js runs both in its thread pool. */
import type { Transform } from "node:stream";
import { promisify } from "node:util";
import { brotliCompress, constants, createBrotliCompress, createGzip, gzip } from "node:zlib";
import type { Encoding } from "@/lib/protocol/http/compression";

/** A large body gets less effort, and so does one that a visitor is waiting for. */
const THOROUGH_BYTES = 1024 * 1024;
const [QUICK, THOROUGH] = [5, 9];
/** Brotli's own window of 4 MB has it hold 12 to 40 MB for each body. */
const WINDOW_BITS = { least: 16, streamed: 18, most: 20 };

export async function compress(body: Buffer, encoding: Encoding): Promise<Buffer> {
  const level = body.length <= THOROUGH_BYTES ? THOROUGH : QUICK;
  const bits = Math.max(WINDOW_BITS.least, Math.ceil(Math.log2(body.length)));
  const params = {
    [constants.BROTLI_PARAM_QUALITY]: level,
    [constants.BROTLI_PARAM_LGWIN]: Math.min(bits, WINDOW_BITS.most),
  };
  const output = await (encoding === "gzip"
    ? promisify(gzip)(body, { level })
    : promisify(brotliCompress)(body, { params }));
  // zlib returns a slice of a larger buffer, all of which the cache would keep alive uncounted.
  return Buffer.from(new Uint8Array(output).buffer);
}

/** Flushes each chunk, so that a page that streams still arrives piece by piece. */
export function compressStream(encoding: Encoding): Transform {
  return encoding === "gzip"
    ? createGzip({ level: QUICK, flush: constants.Z_SYNC_FLUSH })
    : createBrotliCompress({
        flush: constants.BROTLI_OPERATION_FLUSH,
        params: {
          [constants.BROTLI_PARAM_QUALITY]: QUICK,
          [constants.BROTLI_PARAM_LGWIN]: WINDOW_BITS.streamed,
        },
      });
}
