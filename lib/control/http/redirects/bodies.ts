import { SelvedgeError } from "@/lib/protocol/errors";
import { LIMITS } from "@/lib/protocol/limits";

/** Room for a form's other fields around a file of the largest size. */
const MOST_BYTES = LIMITS.redirectUploadBytes + 64 * 1024;

function tooLarge(): SelvedgeError {
  return new SelvedgeError(
    "payload_too_large",
    `An upload of redirects has at most ${LIMITS.redirectUploadBytes / 1024 ** 2} MB.`,
  );
}

/**
 * Gives `use` the request's body, then discards whatever it left. A client that is still sending when
 * the answer comes reports a broken connection, and never shows which line was wrong.
 */
export async function withBody<Result>(
  request: Request,
  use: (body: AsyncIterable<Uint8Array>) => Promise<Result>,
): Promise<Result> {
  const reader = request.body?.getReader();
  let bytes = 0;
  async function next(): Promise<Uint8Array | undefined> {
    const read = await reader?.read().catch(() => {
      throw new SelvedgeError("bad_request", "The upload was cut short.");
    });
    bytes += read?.value?.length ?? 0;
    if (bytes > MOST_BYTES) throw tooLarge();
    return read?.value;
  }
  async function* chunks() {
    if (Number(request.headers.get("content-length")) > MOST_BYTES) throw tooLarge();
    for (let chunk = await next(); chunk; chunk = await next()) yield chunk;
  }
  try {
    return await use(chunks());
  } finally {
    while (await next().catch(() => undefined));
  }
}
