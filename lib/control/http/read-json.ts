import { tooManyValues } from "@/lib/control/base/parse-input";
import { errorMessage, SelvedgeError } from "@/lib/protocol/errors";
import { LIMITS } from "@/lib/protocol/limits";
import { hasMoreValues } from "@/lib/protocol/text/json-size";

/** The body's chunks. A dropped connection is reported as a bad request, and not logged as a bug. */
async function* chunksOf({ body }: Request): AsyncGenerator<Uint8Array> {
  try {
    yield* body?.values({ preventCancel: true }) ?? [];
  } catch {
    throw new SelvedgeError("bad_request", "The request body was cut short.");
  }
}

export async function readText(request: Request): Promise<string> {
  const chunks: Uint8Array[] = [];
  let bytes = 0;
  for await (const chunk of chunksOf(request)) {
    bytes += chunk.length;
    if (bytes > LIMITS.apiBodyBytes) {
      throw new SelvedgeError(
        "payload_too_large",
        `A request body has at most ${LIMITS.apiBodyBytes / 1024 ** 2} MB.`,
      );
    }
    chunks.push(chunk);
  }
  return new TextDecoder().decode(Buffer.concat(chunks));
}

/** Vercel's clients send JSON without its content type, and that type without a body, so neither is checked. */
export async function readJson(request: Request): Promise<unknown> {
  return parseJson(await readText(request));
}

export function parseJson(text: string): unknown {
  if (hasMoreValues(text, LIMITS.apiValues)) throw tooManyValues();
  try {
    return text.trim() === "" ? {} : JSON.parse(text);
  } catch (error) {
    throw new SelvedgeError(
      "bad_request",
      `The request body is not valid JSON: ${errorMessage(error)}`,
    );
  }
}

export async function readJsonObject(request: Request): Promise<Record<string, unknown>> {
  return requireObject(await readJson(request));
}

export function requireObject(body: unknown): Record<string, unknown> {
  if (typeof body === "object" && body !== null && !Array.isArray(body))
    return body as Record<string, unknown>;
  throw new SelvedgeError("bad_request", "The request body must be a JSON object.");
}
