import { readdir, rm } from "node:fs/promises";
import { join } from "node:path";
import { setImmediate } from "node:timers/promises";
import { LRUCache } from "lru-cache";
import type { Logger } from "pino";
import { DATABASE_RESERVE_BYTES } from "@/lib/net/disk";
import { FileStore } from "@/lib/net/file-store";
import { slotsOf } from "@/lib/net/package-internals";
import type { LogPosition } from "@/lib/protocol/log/changes";
import { type PurgeStatus, untouched } from "../../model/purge-marks";
import type { FilePart } from "../../pipeline/stream-file";
import { encodeImageFile, type ImageDescription, readBody, readDescription } from "./image-file";

/** A file takes whole blocks, and counting them keeps tiny images from outgrowing the cap. */
const BLOCK_BYTES = 4096;
const HOT_BYTES = 32 * 1024 * 1024;
/** How long a start reads descriptions before it lets requests through. */
const LOAD_TURN_MS = 2;

export interface MadeImage extends ImageDescription {
  purgeStatus: PurgeStatus;
}

export interface StoredImage extends MadeImage {
  file: string;
  fileBytes: number;
}

/**
 * Optimised images on disk, capped in bytes, with the least recently used going first. A purge
 * touches no file. Each file holds its change number, which is compared with the purge marks at
 * look-up, and a snapshot brings back the marks that concern images.
 */
export class ImageStore {
  private readonly files: FileStore;
  private readonly index: LRUCache<string, StoredImage>;
  /** Bodies by file. Requests for one that is being read share the read. */
  private readonly hot: LRUCache<string, Buffer, StoredImage>;
  private loading: Promise<void> | undefined;

  constructor(
    folder: string,
    capacityBytes: number,
    private readonly log: Logger,
  ) {
    this.files = new FileStore(folder, DATABASE_RESERVE_BYTES);
    this.index = new LRUCache({
      maxSize: capacityBytes,
      sizeCalculation: ({ fileBytes }) => Math.ceil(fileBytes / BLOCK_BYTES) * BLOCK_BYTES,
      dispose: ({ file }) => this.removeFile(file),
    });
    this.hot = new LRUCache({
      maxSize: HOT_BYTES,
      sizeCalculation: (body) => body.length + BLOCK_BYTES,
      ignoreFetchAbort: true,
      fetchMethod: (file, _stale, { context }) =>
        readBody(this.files.path(file), context.fileBytes),
    });
  }

  /** Reads what earlier runs left, once. Nothing else may be called until that has resolved. */
  open(position: LogPosition): Promise<void> {
    this.loading ??= this.load({ epoch: position.epoch, sequence: position.sequence });
    return this.loading;
  }

  find(key: string, { epoch }: LogPosition): StoredImage | undefined {
    const image = this.index.get(key);
    return image?.epoch === epoch ? image : undefined;
  }

  get slots(): readonly (StoredImage | undefined)[] {
    return slotsOf(this.index);
  }

  all({ epoch }: LogPosition): StoredImage[] {
    return [...this.index.values()].filter((image) => image.epoch === epoch);
  }

  /** The image's bytes, or nothing if its file has gone or been damaged. */
  async read(image: StoredImage): Promise<Buffer | undefined> {
    const body = await this.hot.fetch(image.file, { context: image }).catch(() => undefined);
    if (!body) this.remove(image);
    return body;
  }

  /** Where on disk the image's bytes are. */
  partOf({ file, fileBytes, bytes }: StoredImage): FilePart {
    return { path: this.files.path(file), fileBytes, start: fileBytes - bytes };
  }

  /** Says whether the image was stored. A full disk is no reason to keep it from the visitor. */
  async put({ purgeStatus, ...description }: MadeImage, body: Buffer): Promise<boolean> {
    const parts = encodeImageFile(description, body);
    const fileBytes = parts.reduce((bytes, part) => bytes + part.length, 0);
    try {
      return this.add({
        ...description,
        purgeStatus,
        fileBytes,
        file: await this.files.put(parts),
      });
    } catch (error) {
      this.log.warn({ err: error }, "Could not store an optimised image");
      return false;
    }
  }

  remove(image: StoredImage): void {
    if (this.index.peek(image.key) === image) this.index.delete(image.key);
  }

  /** A slow fetch never replaces one that began after a later change. */
  private add(image: StoredImage): boolean {
    const known = this.index.peek(image.key);
    if (known?.epoch !== image.epoch || known.sequence <= image.sequence)
      this.index.set(image.key, image);
    const isKept = this.index.peek(image.key) === image;
    if (!isKept) this.removeFile(image.file);
    return isKept;
  }

  private removeFile(name: string): void {
    this.hot.delete(name);
    rm(join(this.files.folder, name), { force: true }).catch((error: unknown) =>
      this.log.warn({ err: error }, "Could not remove an optimised image"),
    );
  }

  private async load({ epoch, sequence }: LogPosition): Promise<void> {
    const images: StoredImage[] = [];
    let turnEndsAt = 0;
    for (const file of await readdir(this.files.folder).catch(() => [])) {
      if (performance.now() >= turnEndsAt) {
        await setImmediate();
        turnEndsAt = performance.now() + LOAD_TURN_MS;
      }
      const found = readDescription(join(this.files.folder, file));
      // A number that the log has not reached belongs to a history that a restored backup undid.
      const isOurs = found?.description.epoch === epoch && found.description.sequence <= sequence;
      if (!isOurs || file.endsWith(".new")) {
        this.removeFile(file);
        continue;
      }
      const { description, fileBytes } = found;
      images.push({
        ...description,
        file,
        fileBytes,
        purgeStatus: untouched(description.sequence),
      });
    }
    for (const image of images.sort((a, b) => a.bornAtMs - b.bornAtMs)) this.add(image);
  }
}
