import { promisify } from "node:util";
import { brotliCompress, constants, gzip } from "node:zlib";
import { type HeaderMap, headerTokens } from "@/lib/protocol/headers";
import type { StaticFile } from "@/lib/protocol/static-files";

/** In order of preference. */
const ENCODINGS = ["br", "gzip"] as const;
export type Encoding = (typeof ENCODINGS)[number];

const COMPRESSIBLE = /^text\/|^font\/[ot]tf|[/+](json|xml|javascript|wasm|yaml|toml)(;|$)|icon$/;
/** Below this, the headers that compression adds outweigh what it saves. */
const MIN_BYTES = 256;
/** The first visitor waits for the result, so larger files get less effort. */
const THOROUGH_BYTES = 1024 * 1024;

export function isCompressible({ contentType, bytes }: StaticFile): boolean {
  return bytes >= MIN_BYTES && COMPRESSIBLE.test(contentType);
}

/** The encoding that the visitor likes best, if it takes any (RFC 9110 §12.5.3). */
export function chooseEncoding(headers: HeaderMap): Encoding | undefined {
  const weights = new Map<string, number>();
  for (const token of headerTokens(headers, "accept-encoding")) {
    const [name = "", weight = "q=1"] = token.split(";");
    weights.set(name.trim(), Number(weight.trim().slice(2)));
  }
  let best: Encoding | undefined;
  let bestWeight = 0;
  for (const encoding of ENCODINGS) {
    const weight = weights.get(encoding) ?? weights.get("*") ?? 0;
    if (weight > bestWeight) [best, bestWeight] = [encoding, weight];
  }
  return best;
}

/** Runs in the thread pool. */
export async function compress(body: Buffer, encoding: Encoding): Promise<Buffer> {
  const level = body.length <= THOROUGH_BYTES ? 9 : 5;
  const output = await (encoding === "gzip"
    ? promisify(gzip)(body, { level })
    : promisify(brotliCompress)(body, { params: { [constants.BROTLI_PARAM_QUALITY]: level } }));
  // zlib returns a slice of a larger buffer, all of which the cache would keep alive uncounted.
  return Buffer.from(new Uint8Array(output).buffer);
}
