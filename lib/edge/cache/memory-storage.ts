import type { Readable } from "node:stream";
import { headerValue } from "@/lib/protocol/http/headers";
import type { BodyMemory } from "../budgets/body-memory";
import type { Entry, SharedHead } from "../model/entry";
import type { ByteRange } from "./reply";
import type { BodyStorage, IncomingBody } from "./store";

/** Allows for the objects around an entry's bytes, so that tiny bodies cannot outgrow the cap. */
const ENTRY_OVERHEAD_BYTES = 1500;
const STRING_OVERHEAD_BYTES = 64;

/** Bodies as buffers, which a hit can send without waiting. */
export class MemoryStorage implements BodyStorage<Buffer> {
  constructor(private readonly bodies: BodyMemory) {}

  async write(_head: SharedHead, { length, chunks }: IncomingBody): Promise<Buffer> {
    // A slice of Node's shared pool would keep the whole pool alive.
    const body = Buffer.allocUnsafeSlow(length);
    let at = 0;
    for await (const chunk of chunks) at += chunk.copy(body, at);
    return body;
  }

  async read(body: Buffer, projectId: string, range?: ByteRange): Promise<Readable> {
    return this.bodies.stream(projectId, body, range && body.subarray(range.start, range.end + 1));
  }

  sizeOf(entry: Entry): number {
    const { body, encoded = {}, key, baseKey, originHeaders, tags, provenance } = entry;
    let bytes = ENTRY_OVERHEAD_BYTES + body.length + key.length + baseKey.length;
    bytes += (provenance?.target.length ?? 0) + (provenance?.fetch?.fields?.length ?? 0);
    for (const name of Object.keys(originHeaders)) {
      bytes +=
        STRING_OVERHEAD_BYTES + name.length + (headerValue(originHeaders, name)?.length ?? 0);
    }
    for (const form of Object.values(encoded)) bytes += STRING_OVERHEAD_BYTES + form.length;
    for (const tag of tags) bytes += STRING_OVERHEAD_BYTES + tag.length;
    return bytes;
  }

  count({ body, encoded = {} }: Entry, step: 1 | -1): void {
    for (const form of [body, ...Object.values(encoded)]) this.bodies.countStored(form, step);
  }
}
