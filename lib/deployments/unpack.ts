import { SelvedgeError } from "@/lib/protocol/errors";
import { LIMITS } from "@/lib/protocol/limits";
import { SIZE_PREFIX_BYTES } from "@/lib/protocol/static-files";

function cutShort(): SelvedgeError {
  return new SelvedgeError("bad_request", "The upload ended in the middle of a file.");
}

/** Splits an upload into its files, holding none in memory. Read each to its end before asking for the next. */
export async function* unpack(
  body: AsyncIterable<Uint8Array>,
): AsyncGenerator<AsyncIterable<Uint8Array>> {
  const chunks = body[Symbol.asyncIterator]();
  let buffered: Uint8Array = new Uint8Array();

  async function hasMore(): Promise<boolean> {
    while (buffered.length === 0) {
      const next = await chunks.next().catch(() => Promise.reject(cutShort()));
      if (next.done) return false;
      buffered = next.value;
    }
    return true;
  }

  async function* take(bytes: number): AsyncGenerator<Uint8Array> {
    for (let left = bytes; left > 0; ) {
      if (!(await hasMore())) throw cutShort();
      const piece = buffered.subarray(0, left);
      buffered = buffered.subarray(piece.length);
      left -= piece.length;
      yield piece;
    }
  }

  while (await hasMore()) {
    let bytes = 0;
    for await (const piece of take(SIZE_PREFIX_BYTES)) {
      for (const byte of piece) bytes = bytes * 256 + byte;
    }
    if (bytes > LIMITS.staticFileBytes) {
      throw new SelvedgeError(
        "bad_request",
        `A file has at most ${LIMITS.staticFileBytes / 1024 ** 2} MB. In an upload, each follows its size as a 32-bit big-endian number.`,
      );
    }
    yield take(bytes);
  }
}
