/** Each body carries a label that says what it was made for, and every other byte follows from that. */
import { hash } from "node:crypto";

/** Repeats the label, for the responses that have no body or only part of one. */
export const LABEL_HEADER = "x-label";

/** Every page has it in `Surrogate-Key`, which only a project with `tagHeaders` reads. */
export const FOREIGN_TAG = "foreign";

const SLICE = 1024 * 1024;

export const RANGES = {
  early: "bytes=100-199",
  acrossSlices: `bytes=${SLICE - 50}-${SLICE + 49}`,
  late: `bytes=${2 * SLICE + 100}-`,
  all: "bytes=0-",
};

/** The first byte that a range asks for, and the one after its last. */
export function spanOf(range, bytes) {
  const [, first, last] = /^bytes=(\d+)-(\d*)$/.exec(range);
  return [Number(first), Math.min(last ? Number(last) + 1 : bytes, bytes)];
}

const SMALL = 600;

/** What the origin serves. A `personal` page is made for one visitor. */
export const PAGES = {
  "/page": { tags: ["a"], control: "s-maxage=30" },
  "/alias": { tags: ["a"], control: "s-maxage=30" },
  "/lenient": {
    tags: ["a", "b"],
    control: "s-maxage=30, stale-while-revalidate=30, stale-if-error=90",
    bytes: 40_000,
  },
  "/varied": { tags: ["b"], control: "s-maxage=30, stale-if-error=30", vary: "x-lang" },
  "/negotiated": { tags: ["b"], control: "s-maxage=30", vary: "accept" },
  "/translated": { tags: ["a"], control: "s-maxage=30", vary: "accept-language" },
  "/app.3f2a9c1b.js": { tags: ["a"], control: "s-maxage=30, immutable", isImmutable: true },
  "/dev.3f2a9c1b.js": { tags: ["a"], control: "s-maxage=30" },
  /** It could be a link that works once. */
  "/k7Qx92": { tags: ["a"], control: "s-maxage=30" },
  "/brief": { tags: ["a"], control: "max-age=30" },
  "/strict": { tags: ["a"], control: "max-age=30, must-revalidate" },
  /** The standard profile stores it, for the origin to confirm each time. */
  "/greeting": { tags: ["a"], control: "max-age=0", personal: true },
  "/untagged": { tags: [], control: "s-maxage=30" },
  "/large": { tags: ["a"], control: "s-maxage=30", bytes: 1_000_000, type: "video/mp4" },
  /** A range has it stored in three slices. */
  "/film": {
    tags: ["a"],
    control: "s-maxage=30, stale-while-revalidate=30",
    bytes: 2 * SLICE + 5000,
    type: "video/mp4",
  },
  "/mine": { tags: ["a"], control: "private", personal: true },
  "/members": {
    tags: ["a"],
    control: "s-maxage=30",
    headers: { "x-selvedge-middleware": "1" },
    personal: true,
  },
  "/sign-in": {
    tags: [],
    control: "s-maxage=30",
    headers: { "set-cookie": "id=1" },
    personal: true,
  },
  "/picture": { tags: ["b"], control: "s-maxage=30", type: "image/svg+xml" },
};

/** The value that a page varies by. Of a list of languages, the origin takes the first. */
export function variantOf(path, headers) {
  const { vary } = PAGES[path];
  return vary === "accept-language" ? headers[vary]?.split(",")[0] : vary && headers[vary];
}

/** It begins as an SVG, which the image optimiser passes on unchanged. */
export function bodyOf(label) {
  const text = JSON.stringify(label);
  const body = Buffer.alloc(PAGES[label.path]?.bytes ?? SMALL, hash("sha256", text));
  body.write(`<svg><!--${text}-->`);
  return body;
}

export function labelIn(body) {
  const text = /^<svg><!--(.*?)-->/.exec(body.toString("latin1", 0, SMALL))?.[1];
  return text && JSON.parse(text);
}

/** The same for every version, so that the origin confirms even a copy that it would no longer send. */
export function etagOf({ deployment, scheme, host, path, query, variant }) {
  return `"${hash("sha256", [deployment, scheme, host, path, query, variant].join()).slice(0, 16)}"`;
}
