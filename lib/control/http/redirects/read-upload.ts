import { pipeline } from "node:stream/promises";
import { Busboy } from "@fastify/busboy";
import { JSONParser } from "@streamparser/json";
import { Collector, type Incoming, incomingFile } from "@/lib/control/cdn/redirects/incoming";
import { errorMessage, isSelvedgeError, SelvedgeError } from "@/lib/protocol/errors";
import { LIMITS } from "@/lib/protocol/limits";

type Body = AsyncIterable<Uint8Array>;

/** The body of Vercel's call that stages redirects: its scalar fields, and the redirects if it has any. */
interface StageBody {
  fields: Record<string, unknown>;
  incoming?: Incoming;
}

const FILE_FIELD = "bulkRedirectsFile";
const MOST_FIELDS = 32;
/** Bounds what one value may make the parser hold, and how deep it may nest. */
const MOST_TOKENS = 128;
const TOO_LARGE = "one of its values is too large or nested too deeply";

async function readForm(body: Body, contentType: string): Promise<StageBody> {
  const result: StageBody = { fields: {} };
  const form = new Busboy({
    headers: { "content-type": contentType },
    limits: { fields: MOST_FIELDS },
  });
  let reading: Promise<void> | undefined;
  form.on("field", (name, value) => {
    result.fields[name] = value;
  });
  form.on("file", (name, stream, fileName) => {
    stream.on("error", (error) => form.destroy(error));
    if (name !== FILE_FIELD || reading)
      return void form.destroy(
        new SelvedgeError("bad_request", `Send one file, as \`${FILE_FIELD}\`.`),
      );
    reading = incomingFile(stream, fileName || FILE_FIELD).then((incoming) => {
      result.incoming = incoming;
    });
    reading.catch((error) => form.destroy(error));
  });
  await pipeline(body, form);
  await reading;
  return result;
}

/** Streamed, since Vercel's CLI sends a JSON file of up to 50 MB as one list. */
async function readObject(body: Body): Promise<StageBody> {
  const fields: StageBody["fields"] = {};
  const collector = new Collector();
  const parser = new JSONParser({ paths: ["$.*", "$.redirects.*"], keepStack: false });
  let [tokens, bytes] = [0, 0];
  let hasList = false;
  parser.onToken = () => {
    if (++tokens > MOST_TOKENS) throw new Error(TOO_LARGE);
  };
  parser.onValue = ({ key, value, stack }) => {
    tokens = bytes = 0;
    if (stack.length > 1) collector.addObject(value);
    else if (key === "redirects") hasList = Array.isArray(value);
    else if (Object.keys(fields).length < MOST_FIELDS) fields[`${key}`] = value;
  };
  for await (const chunk of body) {
    bytes += chunk.length;
    parser.write(chunk);
    if (bytes > LIMITS.redirectRecordBytes) throw new Error(TOO_LARGE);
  }
  if (!parser.isEnded) parser.end();
  return { fields, incoming: hasList ? collector.finish() : undefined };
}

export async function readStageBody(body: Body, contentType: string): Promise<StageBody> {
  const isForm = /^multipart\/form-data/i.test(contentType);
  try {
    return await (isForm ? readForm(body, contentType) : readObject(body));
  } catch (error) {
    if (isSelvedgeError(error)) throw error;
    const expected = isForm ? "a valid form" : "valid JSON";
    throw new SelvedgeError(
      "bad_request",
      `The request body is not ${expected}: ${errorMessage(error)}`,
    );
  }
}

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
