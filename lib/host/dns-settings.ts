import { isIP } from "node:net";
import { networkInterfaces } from "node:os";
import type { Invocation } from "@/lib/cli/invocation";
import type { ServiceSettings } from "@/lib/control/base/context";
import { parseDomainName } from "@/lib/control/cdn/domains/domain-name";
import { dialRefusal, isLocalhostName, unbracket } from "@/lib/protocol/http/addresses";
import { isWildcard } from "@/lib/protocol/log/hostnames";

const EVERY_INTERFACE = ["0.0.0.0", "::"];

function parseServer(text: string): string | undefined {
  if (isIP(text)) return text;
  const [, address = "", port] = /^(\[.+\]|[\d.]+):(\d+)$/.exec(text) ?? [];
  return isIP(unbracket(address)) && Number(port) >= 1 && Number(port) <= 65_535 ? text : undefined;
}

function parsePublicAddresses(text: string): string[] | undefined {
  const items = text.split(",").map((item) => unbracket(item.trim()));
  if (items.every(isIP)) return items;
  const parsed = parseDomainName(text);
  return "name" in parsed && !isWildcard(parsed.name) ? [parsed.name] : undefined;
}

/** Where visitors reach the edge, as far as that can be told without asking anyone. */
function guessPublicAddresses(host: string, publicUrl?: string): string[] {
  const named = publicUrl && unbracket(new URL(publicUrl).hostname);
  if (named && !isLocalhostName(named)) return [named];
  if (!EVERY_INTERFACE.includes(host)) return isIP(host) ? [host] : [];
  return Object.values(networkInterfaces())
    .flatMap((addresses) => addresses ?? [])
    .filter(({ family }) => host === "::" || family === "IPv4")
    .map(({ address }) => address)
    .filter((address) => !dialRefusal(address, { privateRanges: [] }));
}

export function readDnsSettings(
  invocation: Invocation,
  host: string,
  publicUrl?: string,
): ServiceSettings["dns"] {
  const given = invocation.parsed(
    "publicAddress",
    "addresses separated by commas, or one host name",
    parsePublicAddresses,
  );
  return {
    server: invocation.parsed(
      "dnsServer",
      "an address, such as 10.0.0.2 or 10.0.0.2:53",
      parseServer,
    ),
    publicAddresses: given ?? guessPublicAddresses(host, publicUrl),
  };
}
