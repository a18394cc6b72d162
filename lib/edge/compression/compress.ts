/** Brotli and gzip. Node.js runs both in its thread pool. */
import type { Transform } from "node:stream";
import { promisify } from "node:util";
import { brotliCompress, constants, createBrotliCompress, createGzip, gzip } from "node:zlib";
import type { Encoding } from "@/lib/protocol/compression";

/** A large body gets less effort, and so does one that a visitor is waiting for. */
const THOROUGH_BYTES = 1024 * 1024;
const [QUICK, THOROUGH] = [5, 9];
/** A window of 256 kB. With brotli's own, each stream would come to hold 12 MB. */
const STREAM_WINDOW_BITS = 18;

export async function compress(body: Buffer, encoding: Encoding): Promise<Buffer> {
  const level = body.length <= THOROUGH_BYTES ? THOROUGH : QUICK;
  const output = await (encoding === "gzip"
    ? promisify(gzip)(body, { level })
    : promisify(brotliCompress)(body, { params: { [constants.BROTLI_PARAM_QUALITY]: level } }));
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
          [constants.BROTLI_PARAM_LGWIN]: STREAM_WINDOW_BITS,
        },
      });
}
