import type { ServiceSettings } from "@/lib/core/context";

/** Leaves room for a suffix within the 63 characters of a DNS label. */
const MAX_NAME_LENGTH = 40;

/** A name under `.localhost`, which browsers and curl resolve with no set-up. */
export function localHostname(name: string, suffix?: string): string {
  const label = (text: string, length: number) =>
    text
      .replace(/[^a-z0-9]+/g, "-")
      .slice(0, length)
      .replace(/^-|-$/g, "");
  const parts = [label(name, MAX_NAME_LENGTH), label(suffix ?? "", 20)];
  return `${parts.filter(Boolean).join("-")}.localhost`;
}

/** Where a visitor on this machine reaches a host name. */
export function siteUrl({ edgeUrl }: ServiceSettings, hostname: string): string {
  const port = edgeUrl && new URL(edgeUrl).port;
  return `http://${hostname}${port ? `:${port}` : ""}`;
}
