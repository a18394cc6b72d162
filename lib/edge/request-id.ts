import { randomBytes } from "node:crypto";

/** A request that has been through this many regions is going round in circles. */
const MAX_REGIONS_PASSED = 6;

const processTag = randomBytes(3).toString("hex").slice(0, 5);
let serial = randomBytes(5).readUIntBE(0, 5);

export function newRequestId(): string {
  return `${processTag}-${Date.now()}-${(serial++).toString(16).padStart(12, "0")}`;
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
