/** An image on disk: the length of its description, the description as JSON, and then the image. */
import { closeSync, fstatSync, openSync, readSync } from "node:fs";
import { readFile } from "node:fs/promises";
import { z } from "zod";
import { environmentSchema } from "@/lib/protocol/log/sites";

const LENGTH_BYTES = 4;

const descriptionSchema = z.object({
  key: z.string(),
  /** The place in the change log when the source's fetch began. Every later purge applies. */
  epoch: z.string(),
  sequence: z.number(),
  /** Sets apart two fetches that are otherwise alike, so that each has a file of its own. */
  requestId: z.string(),
  owners: z.array(z.object({ projectId: z.string(), environment: environmentSchema })),
  tags: z.array(z.string()),
  bornAtMs: z.number(),
  sourceSeconds: z.number(),
  width: z.number(),
  quality: z.number(),
  contentType: z.string(),
  etag: z.string(),
  bytes: z.number(),
});
export type ImageDescription = z.infer<typeof descriptionSchema>;

export function encodeImageFile(description: ImageDescription, body: Buffer): Buffer[] {
  const json = Buffer.from(JSON.stringify(description));
  const length = Buffer.alloc(LENGTH_BYTES);
  length.writeUInt32BE(json.length);
  return [length, json, body];
}

function readAt(file: number, position: number, length: number): Buffer {
  const buffer = Buffer.allocUnsafe(length);
  return buffer.subarray(0, readSync(file, buffer, 0, length, position));
}

/**
 * Gives nothing unless the file is a whole image file. It blocks, because a start reads tens of
 * thousands of these, and five trips to the thread pool for each cost far more than the reads.
 */
export function readDescription(
  path: string,
): { description: ImageDescription; fileBytes: number } | undefined {
  let file: number | undefined;
  try {
    file = openSync(path, "r");
    const { size } = fstatSync(file);
    const length = Math.min(readAt(file, 0, LENGTH_BYTES).readUInt32BE(), size);
    const json = readAt(file, LENGTH_BYTES, length).toString();
    const description = descriptionSchema.parse(JSON.parse(json));
    const isWhole = size === LENGTH_BYTES + length + description.bytes;
    return isWhole ? { description, fileBytes: size } : undefined;
  } catch {
    return undefined;
  } finally {
    if (file !== undefined) closeSync(file);
  }
}

export async function readBody(path: string, fileBytes: number): Promise<Buffer> {
  const content = await readFile(path);
  if (content.length !== fileBytes) throw new Error("The file is cut short");
  return content.subarray(LENGTH_BYTES + content.readUInt32BE());
}
