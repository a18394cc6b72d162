import { promisify } from "node:util";
import zlib from "node:zlib";
import { errorCode } from "@/lib/protocol/errors";
import { sniffImageType } from "@/lib/protocol/images/response";
import { LIMITS } from "@/lib/protocol/limits";
import { invalidImage } from "../../model/edge-error";

const MAX_CODINGS = 3;

type Decompress = (
  body: Buffer,
  options: zlib.ZlibOptions,
  done: (error: Error | null, result: Buffer) => void,
) => void;

const { Z_SYNC_FLUSH, BROTLI_OPERATION_FLUSH } = zlib.constants;
/** Node.js has it from 22.15. */
const { zstdDecompress } = zlib as { zstdDecompress?: Decompress };

/** Each with the flush that gives what there is of a stream that ends early. */
function decoderFor(coding: string, body: Buffer): [Decompress, finishFlush?: number] | undefined {
  if (coding === "gzip" || coding === "x-gzip") return [zlib.gunzip, Z_SYNC_FLUSH];
  if (coding === "br") return [zlib.brotliDecompress, BROTLI_OPERATION_FLUSH];
  if (coding === "deflate") {
    // RFC 9110 §8.4.1.2: some servers leave out zlib's wrapper, whose first byte names method 8.
    const isWrapped = ((body[0] ?? 0) & 0x0f) === 8;
    return [isWrapped ? zlib.inflate : zlib.inflateRaw, Z_SYNC_FLUSH];
  }
  if (coding !== "zstd") return undefined;
  if (!zstdDecompress) throw new Error("zstd needs Node.js 22.15 or later");
  return [zstdDecompress];
}

async function decode(coding: string, body: Buffer): Promise<Buffer> {
  try {
    const [decompress, finishFlush] = decoderFor(coding, body) ?? [];
    const options = { finishFlush, maxOutputLength: LIMITS.imageSourceBytes };
    return decompress ? await promisify(decompress)(body, options) : body;
  } catch (error) {
    throw invalidImage(
      errorCode(error) === "ERR_BUFFER_TOO_LARGE"
        ? `The source image is larger than ${LIMITS.imageSourceBytes} bytes once decompressed.`
        : `The source could not be decoded as ${coding}.`,
      error,
    );
  }
}

/**
 * Undoes a source's content codings, which a bucket sends whether or not they were asked for. The bytes
 * count for more than the header: it may name a coding that is not there, or none for a gzipped file.
 */
export async function decodeSource(body: Buffer, codings: string[]): Promise<Buffer> {
  const left = [...codings];
  let decoded = body;
  for (let undone = 0; !sniffImageType(decoded); undone++) {
    const coding = left.pop() ?? (decoded[0] === 0x1f && decoded[1] === 0x8b ? "gzip" : undefined);
    if (!coding) break;
    if (undone === MAX_CODINGS)
      throw invalidImage(`The source has more than ${MAX_CODINGS} content codings.`);
    decoded = await decode(coding, decoded);
  }
  return decoded;
}
