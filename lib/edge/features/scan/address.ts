import { taggedSource } from "@/lib/protocol/images/source";
import { redactTarget } from "@/lib/protocol/traffic/redact";
import type { Copy } from "./walk-copies";

/** Where a copy is found, in the form in which the request log would show it. */
export interface Address {
  /** Scheme and host. It is empty for an image of the site's own, which serves all its host names. */
  site: string;
  target: string;
}

export function splitAddress(pathOrUrl: string): Address {
  const [, site = "", target = ""] = /^(https?:\/\/[^/?]*)?(.*)$/is.exec(pathOrUrl) ?? [];
  return { site, target };
}

/** An optimised image goes by its source. A Runtime Cache item has no address. */
export function addressOf({ entry, image }: Copy): Address | undefined {
  if (entry?.provenance) {
    const { scheme, host, target } = entry.provenance;
    return { site: `${scheme}://${host}`, target: redactTarget(target) };
  }
  if (!image) return undefined;
  const { site, target } = splitAddress(taggedSource(image.tags[0] ?? ""));
  return { site, target: redactTarget(target) };
}
