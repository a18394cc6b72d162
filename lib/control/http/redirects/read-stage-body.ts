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
