import sharp from "sharp";

export const WEBP = { accept: "image/webp,*/*" };

/** A picture of one colour, twice as wide as it is high. */
export function picture(background, format = "png", width = 200, height = width / 2) {
  return sharp({ create: { width, height, channels: 3, background } })
    .toFormat(format)
    .toBuffer();
}

/** What a response shows, such as `HIT red webp 64x32`. */
export async function shown({ cache, bytes, status, body }) {
  if (status !== 200) return `${status} ${body}`;
  const { format, width, height } = await sharp(bytes).metadata();
  const [r, g, b] = await sharp(bytes).raw().toBuffer();
  const colour = ["red", "green", "blue"][[r, g, b].indexOf(Math.max(r, g, b))];
  return `${cache} ${colour} ${format} ${width}x${height}`;
}

export function imagePath(url, w = 64, q = 75, endpoint = "/_next/image") {
  return `${endpoint}?${new URLSearchParams({ url, w, q })}`;
}
