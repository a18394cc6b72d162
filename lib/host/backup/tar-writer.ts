import { Header } from "tar";

export const BLOCK_BYTES = 512;

export function paddingBytes(size: number): number {
  return (BLOCK_BYTES - (size % BLOCK_BYTES)) % BLOCK_BYTES;
}

/** Writes a tar file from entries that are not on disk, no faster than its reader takes them. */
export class TarWriter {
  entries = 0;

  constructor(private readonly output: WritableStreamDefaultWriter<Uint8Array>) {}

  async add(
    path: string,
    size: number,
    content: Iterable<Uint8Array> | AsyncIterable<Uint8Array>,
  ): Promise<void> {
    const block = Buffer.alloc(BLOCK_BYTES);
    new Header({ path, size, type: "File", mode: 0o600, mtime: new Date() }).encode(block);
    await this.output.write(block);
    for await (const chunk of content) await this.output.write(chunk);
    await this.output.write(Buffer.alloc(paddingBytes(size)));
    this.entries++;
  }

  addText(path: string, text: string | Buffer): Promise<void> {
    const content = Buffer.from(text);
    return this.add(path, content.length, [content]);
  }

  async end(): Promise<void> {
    await this.output.write(Buffer.alloc(2 * BLOCK_BYTES));
    await this.output.close();
  }
}
