import type { Logger } from "pino";
import { z } from "zod";
import type { LogPosition } from "@/lib/protocol/log/changes";
import { environmentSchema } from "@/lib/protocol/log/sites";
import type { FairShare } from "../../budgets/fair-share";
import { DiskStorage, type FileBody, FOREIGN } from "../../cache/disk-storage";
import type { Siblings } from "../../cache/siblings/siblings";
import { Store } from "../../cache/store";
import { type Entry, ownHead, type SharedHead } from "../../model/entry";

/** What an image's file holds beside the image. */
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

export type ImageHead = SharedHead & { variant: ImageDescription };
export type StoredImage = ImageHead & Entry<FileBody>;

/** Numbers of different epochs cannot be compared, so each epoch has images of its own. */
export function storeKey({ epoch }: LogPosition, key: string): string {
  return `${epoch} ${key}`;
}

export function imageHead(variant: ImageDescription): ImageHead {
  const { key, sequence, bornAtMs, tags } = variant;
  const facts = { bornAtMs, tags, fetchOrder: sequence };
  return { ...ownHead(storeKey(variant, key), sequence, facts), variant };
}

/**
 * The store of optimised images, which is on disk and serves all regions. A purge touches no file. Each
 * file holds its change number, and a snapshot brings back the purge marks that concern images.
 */
export class ImageStore extends Store<FileBody, ImageHead> {
  private readonly disk: DiskStorage<ImageHead>;
  private restoring: Promise<void> | undefined;

  constructor(
    folder: string,
    capacityBytes: number,
    private readonly services: { fetches: FairShare; log: Logger; siblings?: Siblings },
  ) {
    const disk = new DiskStorage<ImageHead>(folder, ({ variant }) => variant, services);
    super(capacityBytes, disk);
    this.disk = disk;
  }

  /** Reads what earlier runs left, once. Nothing else may be called until that has resolved. */
  open({ epoch, sequence }: LogPosition): Promise<void> {
    const { siblings } = this.services;
    this.restoring ??= this.disk
      .restore((description) => {
        const { data } = descriptionSchema.safeParse(description);
        if (data && siblings?.ownerOf(data.key)) return FOREIGN;
        // A number that the log has not reached belongs to a history that a restored backup undid.
        return data?.epoch === epoch && data.sequence <= sequence ? imageHead(data) : undefined;
      }, siblings?.areMany)
      .then((images) => {
        for (const image of images.sort((a, b) => a.bornAtMs - b.bornAtMs)) this.put(image, {});
      });
    return this.restoring;
  }

  /** Notes where another worker keeps an image. The workers share one folder. */
  borrow({ variant, body }: Pick<StoredImage, "variant" | "body">): void {
    const head = Object.assign(imageHead(variant), { isReplica: true });
    if (this.peek(head.key)?.body.path === body.path) return;
    this.put(Object.assign(head, { body: { ...body, isBorrowed: true } }), {});
  }

  /** Leaves the files to a successor. */
  release(): void {
    this.disk.isReleased = true;
  }

  /** The image's bytes. If its file has gone or been damaged, so has the entry. */
  async load(image: StoredImage): Promise<Buffer | undefined> {
    const body = await this.disk.load(image.body);
    if (!body) this.remove(image);
    return body;
  }
}
