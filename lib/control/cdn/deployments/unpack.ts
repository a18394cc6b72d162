import { ByteReader } from "@/lib/control/base/byte-reader";
import { SelvedgeError } from "@/lib/protocol/errors";
import { LIMITS } from "@/lib/protocol/limits";
import { SIZE_PREFIX_BYTES } from "@/lib/protocol/routing/static-files";

function cutShort(): SelvedgeError {
  return new SelvedgeError("bad_request", "The upload ended in the middle of a file.");
}

/** Splits an upload into its files, holding none in memory. Read each to its end before asking for the next. */
export async function* unpack(
  body: AsyncIterable<Uint8Array>,
): AsyncGenerator<AsyncIterable<Uint8Array>> {
  const reader = new ByteReader(body, cutShort);
  while (await reader.hasMore()) {
    const bytes = (await reader.read(SIZE_PREFIX_BYTES)).readUInt32BE();
    if (bytes > LIMITS.staticFileBytes) {
      throw new SelvedgeError(
        "bad_request",
        `A file has at most ${LIMITS.staticFileBytes / 1024 ** 2} MB. In an upload, each follows its size as a 32-bit big-endian number.`,
      );
    }
    yield reader.take(bytes);
  }
}
