import { purgedTags } from "@/lib/protocol/images/source";
import type { Question } from "@/lib/protocol/rpc/edge-queries";
import { LISTED_VARIANTS, type SourceVariants } from "@/lib/protocol/rpc/image-variants";
import { ageSeconds } from "../../model/entry";
import type { Edge } from "../../model/request";
import type { EdgeState } from "../../state/state";
import type { ImageStore, StoredImage } from "../images/image-store";
import { purgeState } from "../scan/walk-copies";

const THUMBNAIL_BYTES = 96 * 1024;
const MAX_THUMBNAILS = 10;
/** What every browser shows, and what can hold no script. */
const THUMBNAIL_TYPES = /^image\/(jpeg|png|webp|avif|gif)$/;

async function thumbnail(store: ImageStore, images: StoredImage[]): Promise<string | undefined> {
  const image = images.find(
    ({ bytes, contentType }) => bytes <= THUMBNAIL_BYTES && THUMBNAIL_TYPES.test(contentType),
  );
  const body = image && (await store.read(image));
  return body && `data:${image.contentType};base64,${body.toString("base64")}`;
}

/** The stored images that a purge of each source would reach, narrowest first. */
export async function listVariants(
  { projectId, environment, sources }: Question<"image-variants">,
  state: EdgeState,
  { images: { store } }: Edge,
): Promise<SourceVariants[]> {
  await store.open(state);
  const byTag = new Map(sources.flatMap(purgedTags).map((tag) => [tag, [] as StoredImage[]]));
  const owner = ({ owners }: StoredImage) =>
    owners.find(
      (each) =>
        each.projectId === projectId && each.environment === (environment ?? each.environment),
    );
  const purged = (image: StoredImage) => purgeState(state, image.owners, image).purged;
  for (const image of store.all(state).filter(owner)) {
    for (const tag of image.tags)
      if (byTag.has(tag) && purged(image) !== "deleted") byTag.get(tag)?.push(image);
  }

  return Promise.all(
    sources.map(async (source, index) => {
      const images = [...new Set(purgedTags(source).flatMap((tag) => byTag.get(tag) ?? []))];
      images.sort((a, b) => a.width - b.width || a.bytes - b.bytes);
      return {
        source,
        count: images.length,
        bytes: images.reduce((sum, { bytes }) => sum + bytes, 0),
        variants: images.slice(0, LISTED_VARIANTS).map((image) => ({
          environment: owner(image)?.environment ?? "production",
          width: image.width,
          quality: image.quality,
          contentType: image.contentType,
          bytes: image.bytes,
          ageSeconds: ageSeconds(image, state.nowMs()),
          isInvalidated: purged(image) === "invalidated",
        })),
        thumbnail: index < MAX_THUMBNAILS ? await thumbnail(store, images) : undefined,
      };
    }),
  );
}
