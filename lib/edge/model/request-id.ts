import { randomBytes } from "node:crypto";

/** A request that has been through this many regions is going round in circles. */
const MAX_REGIONS_PASSED = 6;

const processTag = randomBytes(3).toString("hex").slice(0, 5);
let serial = randomBytes(5).readUIntBE(0, 5);

const TAILS = Array.from({ length: 256 }, (_, byte) => byte.toString(16).padStart(2, "0"));
let stem = "";
let stemAtMs = 0;

/** All but the last two digits are made once for many requests, since writing numbers is slow. */
export function newRequestId(): string {
  const nowMs = Date.now();
  const tail = ++serial % TAILS.length;
  if (nowMs !== stemAtMs || tail === 0) {
    stemAtMs = nowMs;
    stem = `${processTag}-${nowMs}-${serial.toString(16).padStart(12, "0").slice(0, -2)}`;
  }
  return stem + TAILS[tail];
}

/** The regions in an incoming `x-vercel-id`. */
function regionsPassed(incoming: string | undefined): string[] {
  return (incoming ?? "")
    .split("::")
    .slice(0, -1)
    .filter((region) => /^[a-z0-9-]{1,20}$/.test(region));
}

export function isLooping(incoming: string | undefined): boolean {
  return incoming !== undefined && regionsPassed(incoming).length >= MAX_REGIONS_PASSED;
}

/** The `x-vercel-id` of a request that goes to the origin: the regions passed, latest first. */
export function forwardedId(region: string, id: string, incoming: string | undefined): string {
  const passed = incoming === undefined ? [] : regionsPassed(incoming);
  return `${region}::${passed.join("::") || region}::${id}`;
}
