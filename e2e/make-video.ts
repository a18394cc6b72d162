/** Makes a WebM file with no encoder but sharp: a lossy WebP picture is one key frame of VP8. */
import sharp from "sharp";
import { noise } from "../test/support/ranged-file";

const [WIDTH, HEIGHT, FRAMES_PER_SECOND] = [320, 240, 5];

function unsigned(value) {
  const bytes = Buffer.alloc(8);
  bytes.writeBigUInt64BE(BigInt(value));
  return bytes;
}

/** An element of EBML (RFC 8794). Sizes and numbers always take eight bytes, so a place does not depend on its value. */
function element(id, ...children) {
  const content = Buffer.concat(
    children.map((child) => (typeof child === "number" ? unsigned(child) : Buffer.from(child))),
  );
  const size = unsigned(content.length).fill(1, 0, 1);
  return Buffer.concat([Buffer.from(id, "hex"), size, content]);
}

/** One strong channel over noise, which keeps the frame large. */
async function keyFrame(channel) {
  const pixels = noise(WIDTH * HEIGHT * 3).map(
    (byte, at) => (byte >> 1) + (at % 3 === channel ? 128 : 0),
  );
  const raw = { width: WIDTH, height: HEIGHT, channels: 3 as const };
  const webp = await sharp(pixels, { raw }).webp({ quality: 95 }).toBuffer();
  const start = webp.indexOf("VP8 ") + 8;
  return webp.subarray(start, start + webp.readUInt32LE(start - 4));
}

/** Its first third is red, its second green and its last blue. Each second is a cluster that a player can seek to. */
export async function makeVideo(seconds) {
  const frames = await Promise.all([0, 1, 2].map(keyFrame));
  const clusters = Array.from({ length: seconds }, (_, second) => {
    const blocks = Array.from({ length: FRAMES_PER_SECOND }, (_, index) => {
      const ms = (index * 1000) / FRAMES_PER_SECOND;
      const frame = frames[Math.floor((3 * second) / seconds)];
      return element("a3", [0x81, ms >> 8, ms & 0xff, 0x80], frame);
    });
    return element("1f43b675", element("e7", second * 1000), ...blocks);
  });

  const duration = Buffer.alloc(8);
  duration.writeDoubleBE(seconds * 1000);
  const info = element("1549a966", element("2ad7b1", 1_000_000), element("4489", duration));
  const size = element("e0", element("b0", WIDTH), element("ba", HEIGHT));
  const track = [element("d7", 1), element("73c5", 1), element("83", 1), element("86", "V_VP8")];
  const tracks = element("1654ae6b", element("ae", ...track, size));
  function cues(firstAt) {
    let at = firstAt;
    const points = clusters.map(({ length }, second) => {
      const place = element("b7", element("f7", 1), element("f1", at));
      at += length;
      return element("bb", element("b3", second * 1000), place);
    });
    return element("1c53bb6b", ...points);
  }
  const index = cues(info.length + tracks.length + cues(0).length);
  return Buffer.concat([
    element("1a45dfa3", element("4282", "webm")),
    element("18538067", info, tracks, index, ...clusters),
  ]);
}
