/** A pool in words. It is apart from the schemas, which the CLI must not load. */
import type { HealthCheck, PoolMember } from "./pool";

/** Such as `http://a (weight 3), http://b, http://c (standby)`. */
export function describeMembers(origins: PoolMember[]): string {
  const describe = ({ url, weight, standby }: PoolMember) => {
    const notes = [standby && "standby", weight !== 1 && `weight ${weight}`].filter(Boolean);
    return notes.length > 0 ? `${url} (${notes.join(", ")})` : url;
  };
  return origins.map(describe).join(", ");
}

export function describeHealthCheck({ path, intervalSeconds, status }: HealthCheck): string {
  return `GET ${path} every ${intervalSeconds} s, expecting ${status ?? "2xx or 3xx"}`;
}
