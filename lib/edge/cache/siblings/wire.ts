/**
 * Workers talk HTTP/2 over Unix sockets, so that a visitor who waits for another worker costs no descriptor.
 * Each way, a stream holds a line of JSON and then any bytes. The asker ends its side to say that it has left,
 * because a server drops the whole connection of a client that resets many streams.
 */
import type { Readable } from "node:stream";

/** The payload of the ping by which a worker says that new streams should go to its successor. */
export const RELEASED = Buffer.from("released");
/** A cut stream can look like one that has ended, so a body of unknown length is followed by this trailer. */
export const END_TRAILER = "x-end";

export const SESSION_OPTIONS = {
  // In megabytes. What is in transit is bounded by the budgets of the visitors that it is for.
  maxSessionMemory: 65_536,
  settings: { initialWindowSize: 128 * 1024, maxFrameSize: 64 * 1024 },
};
/** So that many streams do not wait for each other's acknowledgements. */
export const SESSION_WINDOW_BYTES = 8 * 1024 * 1024;

const NEWLINE = 0x0a;

/** One buffer. Given a text and then an empty body, Node.js frees the text before HTTP/2 has sent it. */
export function withLine(json: string, body?: Buffer): Buffer {
  const line = Buffer.from(`${json}\n`);
  return body?.length ? Buffer.concat([line, body]) : line;
}

async function nextChunk(stream: Readable): Promise<Buffer> {
  for (;;) {
    const chunk = stream.read();
    if (chunk) return chunk;
    if (stream.destroyed || stream.readableEnded) throw new Error("the stream was cut");
    await new Promise<void>((resolve) => {
      const wake = () => {
        stream.off("readable", wake).off("end", wake).off("close", wake);
        resolve();
      };
      stream.on("readable", wake).on("end", wake).on("close", wake);
    });
  }
}

export async function readLine<Line>(stream: Readable): Promise<Line> {
  const parts: Buffer[] = [];
  for (;;) {
    const chunk = await nextChunk(stream);
    const end = chunk.indexOf(NEWLINE);
    parts.push(end === -1 ? chunk : chunk.subarray(0, end));
    if (end === -1) continue;
    if (end + 1 < chunk.length) stream.unshift(chunk.subarray(end + 1));
    return JSON.parse(Buffer.concat(parts).toString());
  }
}

/** The rest of a stream, which is known to have so many bytes, in memory of its own. */
export async function readBytes(stream: Readable, length: number): Promise<Buffer> {
  const bytes = Buffer.allocUnsafeSlow(length);
  for (let at = 0; at < length; ) at += (await nextChunk(stream)).copy(bytes, at);
  return bytes;
}
