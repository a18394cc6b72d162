import { FileStore } from "./file-store";
import { SharedWork } from "./shared-work";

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
