/** An image on disk: the length of its description, the description as JSON, and then the image. */
import { open, readFile } from "node:fs/promises";
import { z } from "zod";
import { environmentSchema } from "@/lib/protocol/sites";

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

/** Rejects if the file is not a whole image file. */
export async function readDescription(
  path: string,
): Promise<{ description: ImageDescription; fileBytes: number }> {
  const file = await open(path);
  const read = async (position: number, length: number) =>
    (await file.read(Buffer.alloc(length), 0, length, position)).buffer;
  try {
    const { size } = await file.stat();
    const length = Math.min((await read(0, LENGTH_BYTES)).readUInt32BE(), size);
    const description = descriptionSchema.parse(
      JSON.parse((await read(LENGTH_BYTES, length)).toString()),
    );
    if (size !== LENGTH_BYTES + length + description.bytes)
      throw new Error("The file is cut short");
    return { description, fileBytes: size };
  } finally {
    await file.close();
  }
}

export async function readBody(path: string, fileBytes: number): Promise<Buffer> {
  const content = await readFile(path);
  if (content.length !== fileBytes) throw new Error("The file is cut short");
  return content.subarray(LENGTH_BYTES + content.readUInt32BE());
}
