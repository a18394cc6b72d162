import { purgedTags } from "@/lib/protocol/images/source";
import type { Question } from "@/lib/protocol/rpc/edge-queries";
import { LISTED_VARIANTS, type SourceVariants } from "@/lib/protocol/rpc/image-variants";
import { ageSeconds } from "../../model/entry";
import type { EdgeState } from "../../state/state";
import type { ImageStore, StoredImage } from "../images/image-store";
import { ownerIn, purgeState, type ScanServices } from "../scan/walk-copies";

const THUMBNAIL_BYTES = 96 * 1024;
const MAX_THUMBNAILS = 10;
/** What every browser shows, and what can hold no script. */
const THUMBNAIL_TYPES = /^image\/(jpeg|png|webp|avif|gif)$/;

async function thumbnail(store: ImageStore, images: StoredImage[]): Promise<string | undefined> {
  const image = images.find(
    ({ variant: { bytes, contentType } }) =>
      bytes <= THUMBNAIL_BYTES && THUMBNAIL_TYPES.test(contentType),
  );
  const body = image && (await store.load(image));
  return body && `data:${image.variant.contentType};base64,${body.toString("base64")}`;
}

/** The stored images that a purge of each source would reach, narrowest first. */
export async function listVariants(
  { projectId, environment, sources }: Question<"image-variants">,
  state: EdgeState,
  { images: { store } }: ScanServices,
): Promise<SourceVariants[]> {
  await store.open(state);
  const byTag = new Map(sources.flatMap(purgedTags).map((tag) => [tag, [] as StoredImage[]]));
  const owner = ({ variant }: StoredImage) => ownerIn({ projectId, environment }, variant.owners);
  const purged = (image: StoredImage) => purgeState(state, image.variant.owners, image).purged;
  for (const image of store.slots) {
    if (image?.variant.epoch !== state.epoch || !owner(image)) continue;
    for (const tag of image.tags)
      if (byTag.has(tag) && purged(image) !== "deleted") byTag.get(tag)?.push(image);
  }

  return Promise.all(
    sources.map(async (source, index) => {
      const images = [...new Set(purgedTags(source).flatMap((tag) => byTag.get(tag) ?? []))];
      images.sort((a, b) => a.variant.width - b.variant.width || a.body.length - b.body.length);
      return {
        source,
        count: images.length,
        bytes: images.reduce((sum, { body }) => sum + body.length, 0),
        variants: images.slice(0, LISTED_VARIANTS).map((image) => ({
          environment: owner(image)?.environment ?? "production",
          width: image.variant.width,
          quality: image.variant.quality,
          contentType: image.variant.contentType,
          bytes: image.body.length,
          ageSeconds: ageSeconds(image, state.nowMs()),
          isInvalidated: purged(image) === "invalidated",
        })),
        thumbnail: index < MAX_THUMBNAILS ? await thumbnail(store, images) : undefined,
      };
    }),
  );
}
