import type { Sharp } from "sharp";
import type { Variant } from "@/lib/protocol/images/request";
import { SVG, sniffImageType } from "@/lib/protocol/images/response";
import { LIMITS } from "@/lib/protocol/limits";
import { imageNotAllowed, invalidImage } from "../../model/edge-error";

const TRANSFORMED = ["image/jpeg", "image/png", "image/webp", "image/avif"];
const TIMEOUT_SECONDS = 30;

export interface Picture {
  contentType: string;
  body: Buffer;
}

let library: Promise<typeof import("sharp").default> | undefined;

/** libvips costs time and memory to load, which an edge that serves no images is spared. */
function loadSharp() {
  library ??= import("sharp").then(({ default: sharp }) => {
    sharp.concurrency(1);
    sharp.cache(false);
    return sharp;
  });
  return library;
}

/** libvips would keep only the first frame of these, and does not say that there are more. */
function isAnimated({ contentType, body }: Picture): boolean {
  if (contentType === "image/avif") return body.toString("latin1", 8, 12) === "avis";
  return contentType === "image/png" && body.subarray(0, body.indexOf("IDAT")).includes("acTL");
}

function encode(image: Sharp, contentType: string, quality: number): Sharp {
  switch (contentType) {
    case "image/avif":
      // AVIF looks as good as the others at a lower number.
      return image.avif({ quality: Math.max(quality - 20, 1), effort: 3 });
    case "image/webp":
      return image.webp({ quality });
    case "image/png":
      return image.png({ quality });
    default:
      return image.jpeg({ quality, mozjpeg: true });
  }
}

async function resize(source: Picture, { width, quality, format }: Variant): Promise<Picture> {
  const sharp = await loadSharp();
  const damaged = (cause: unknown) => {
    throw invalidImage("The source image is damaged, or took too long to convert.", cause);
  };
  // A browser shows what it can of a damaged picture. The size is checked below, before any pixel is decoded.
  const image = sharp(source.body, { failOn: "none", limitInputPixels: false });
  const facts = await image.metadata().catch(damaged);
  if ((facts.pages ?? 1) > 1) return source;
  if (Math.max(facts.width, facts.height) > LIMITS.imageSourcePixels)
    throw invalidImage(`The source image is over ${LIMITS.imageSourcePixels} pixels on a side.`);

  const isPng = source.contentType === "image/png" || facts.hasAlpha;
  const contentType = format ?? (isPng ? "image/png" : "image/jpeg");
  image.timeout({ seconds: TIMEOUT_SECONDS }).autoOrient();
  image.resize({ width, withoutEnlargement: true });
  return { contentType, body: await encode(image, contentType, quality).toBuffer().catch(damaged) };
}

export function checkType(contentType: string, allowsSvg = false): void {
  if (contentType === SVG && !allowsSvg)
    throw imageNotAllowed("The source is an SVG, which needs images.dangerouslyAllowSVG.");
}

/** Makes a variant in the thread pool. Other formats than the four, and animations, stay as they are. */
export async function transform(body: Buffer, variant: Variant): Promise<Picture> {
  const contentType = sniffImageType(body);
  if (!contentType) throw invalidImage("The source is not an image.");
  const source = { contentType, body };
  const isKept = !TRANSFORMED.includes(contentType) || isAnimated(source);
  const result = isKept ? source : await resize(source, variant);
  if (result.body.length > LIMITS.imageResultBytes)
    throw invalidImage(`The image would be larger than ${LIMITS.imageResultBytes} bytes.`);
  return result;
}
