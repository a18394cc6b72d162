import { createHash, randomUUID } from "node:crypto";
import { readFileSync } from "node:fs";
import { mkdir, open, readdir, rename, rm, stat, utimes } from "node:fs/promises";
import { join } from "node:path";
import { pipeline } from "node:stream/promises";
import { diskFull } from "@/lib/protocol/errors";
import { DATABASE_RESERVE_BYTES, freeBytes } from "./disk";
import { SharedWork } from "./shared-work";

const HASH = /^[0-9a-f]{64}$/;
/** A file this young may belong to work in progress that has not been recorded yet. */
export const FILE_GRACE_MS = 3_600_000;

export function isHash(name: string): boolean {
  return HASH.test(name);
}

/** A folder of files that never change, each named by the SHA-256 of its content. The edge reads it too. */
export class FileStore {
  /** `put` fails rather than leave the disk with less than `spareBytes`. */
  constructor(
    readonly folder: string,
    private readonly spareBytes = 0,
  ) {}

  path(hash: string): string {
    if (!HASH.test(hash)) throw new Error("A stored file is named by its SHA-256");
    return join(this.folder, hash);
  }

  /** The file's path. In a cluster, this first brings the file to this machine. */
  async fetch(hash: string): Promise<string> {
    return this.path(hash);
  }

  /** Whether the file is there. It then counts as just written, so no sweep takes it for a while. */
  async claim(hash: string): Promise<boolean> {
    const now = new Date();
    return utimes(this.path(hash), now, now).then(
      () => true,
      () => false,
    );
  }

  /** The file's size, or nothing if it is not here. */
  async size(hash: string): Promise<number | undefined> {
    return (await stat(this.path(hash)).catch(() => undefined))?.size;
  }

  readSync(hash: string): Buffer {
    return readFileSync(this.path(hash));
  }

  /** Stores content whole or not at all, and returns its hash. */
  async put(content: Iterable<Uint8Array> | AsyncIterable<Uint8Array>): Promise<string> {
    await mkdir(this.folder, { recursive: true });
    const draft = join(this.folder, `${randomUUID()}.new`);
    const digest = createHash("sha256");
    async function* hashed() {
      for await (const chunk of content) {
        digest.update(chunk);
        yield chunk;
      }
    }
    try {
      // Opened first, or content that fails at once would have the draft removed before it is made.
      const file = await open(draft, "w");
      await pipeline(hashed, file.createWriteStream({ flush: true }));
      if (this.spareBytes > 0 && freeBytes(this.folder) < this.spareBytes) throw diskFull();
      const hash = digest.digest("hex");
      await rename(draft, this.path(hash));
      return hash;
    } finally {
      await rm(draft, { force: true });
    }
  }

  /** Removes the files that are not `wanted`, unless they were written lately. */
  async sweep(wanted: ReadonlySet<string>, graceMs = FILE_GRACE_MS): Promise<void> {
    for (const name of await readdir(this.folder).catch(() => [])) {
      if (wanted.has(name)) continue;
      const path = join(this.folder, name);
      const written = await stat(path).catch(() => undefined);
      if (written && Date.now() - written.mtimeMs >= graceMs) await rm(path, { force: true });
    }
  }
}

export interface FileStores {
  /** What deployments hold. These exist nowhere else. */
  files: FileStore;
  /** Projects' bulk redirects and firewalls, in the form that the edge reads. The database can rebuild them. */
  redirectTables: FileStore;
}

export function openFileStores(dataFolder: string): FileStores {
  return {
    files: new FileStore(join(dataFolder, "files"), DATABASE_RESERVE_BYTES),
    redirectTables: new FileStore(join(dataFolder, "redirect-tables")),
  };
}

/** A file store that fetches what it lacks from elsewhere. */
export abstract class ReplicaStore extends FileStore {
  private readonly fetching = new SharedWork<void>();

  /** The file's content, or nothing if there is no such file. Rejects if that cannot be told. */
  protected abstract download(hash: string): Promise<AsyncIterable<Uint8Array> | undefined>;

  override async fetch(hash: string): Promise<string> {
    await this.fetching.run(hash, () => this.copy(hash));
    return this.path(hash);
  }

  private async copy(hash: string): Promise<void> {
    if ((await super.size(hash)) !== undefined) return;
    const content = await this.download(hash);
    if (content && (await super.put(content)) !== hash)
      throw new Error(`The file ${hash} arrived damaged`);
  }
}
