import { randomUUID } from "node:crypto";
import { type FileHandle, open, unlink } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";

const IN_MEMORY_BYTES = 512 * 1024;

/** Holds a source until its turn to be converted. A large one waits in a file, since many may be waiting. */
export class Spool {
  bytes = 0;
  private chunks: Buffer[] = [];
  private file: FileHandle | undefined;

  async write(chunk: Buffer): Promise<void> {
    this.bytes += chunk.length;
    this.chunks.push(chunk);
    if (this.bytes > IN_MEMORY_BYTES && this.bytes - chunk.length <= IN_MEMORY_BYTES) {
      const path = join(tmpdir(), `selvedge-source-${randomUUID()}`);
      // Where no file can be made, as in a read-only container, it stays in memory.
      this.file = await open(path, "wx+", 0o600).catch(() => undefined);
      // With no name, it goes when it is closed, even by a crash.
      if (this.file) await unlink(path);
    }
    await this.file?.appendFile(Buffer.concat(this.chunks.splice(0)));
  }

  async read(): Promise<Buffer> {
    if (!this.file) return Buffer.concat(this.chunks);
    const { buffer, bytesRead } = await this.file.read(
      Buffer.allocUnsafe(this.bytes),
      0,
      this.bytes,
      0,
    );
    if (bytesRead !== this.bytes) throw new Error("A source's temporary file is cut short");
    return buffer;
  }

  async close(): Promise<void> {
    await this.file?.close();
  }
}
