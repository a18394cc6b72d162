import { domainToASCII } from "node:url";
import { getDomain } from "tldts";
import { z } from "zod";
import { isWildcard, MAX_HOSTNAME_LENGTH, withoutWildcard } from "@/lib/protocol/log/hostnames";

const LABEL = /^[a-z0-9]([a-z0-9-]{0,61}[a-z0-9])?$/;

/** A host name as it arrives in `Host`, a wildcard, or what is wrong with the text. A pasted site address will do. */
export function parseDomainName(text: string): { name: string } | { problem: string } {
  const bare = text
    .trim()
    .replace(/^https?:\/\//i, "")
    .replace(/\.?\/?$/, "");
  const base = withoutWildcard(bare);
  if (base.includes("*"))
    return { problem: "A wildcard is a whole first label, as in *.example.com." };
  if (/[/\\:?#@]/.test(bare)) return { problem: "Give the name alone, with no port or path." };
  const ascii = /\s/.test(base) ? "" : domainToASCII(base);
  const name = isWildcard(bare) ? `*.${ascii}` : ascii;
  if (
    name.length > MAX_HOSTNAME_LENGTH ||
    !name.includes(".") ||
    !ascii.split(".").every((label) => LABEL.test(label))
  ) {
    return { problem: "Use a domain name such as www.example.com." };
  }
  return /\.\d+$/.test(name) ? { problem: "Use a name, not an IP address." } : { name };
}

/** The name that was registered, by the public suffix list. Null for a suffix itself, such as `co.uk`. */
export function apexOf(name: string): string | null {
  return getDomain(withoutWildcard(name), { allowPrivateDomains: true });
}

export const domainNameInput = z
  .string({ error: "Enter a domain name." })
  .max(1024, "Use a domain name such as www.example.com.")
  .transform((text, check) => {
    const parsed = parseDomainName(text);
    if ("name" in parsed) return parsed.name;
    check.addIssue(parsed.problem);
    return z.NEVER;
  });
