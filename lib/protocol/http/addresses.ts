import ipaddr from "ipaddr.js";
import { type HeaderMap, headerTokens } from "./headers";

type Address = ipaddr.IPv4 | ipaddr.IPv6;

/** Which addresses outside the public internet may be dialled: all, or the listed ranges. */
export interface DialPolicy {
  privateRanges: "all" | string[];
}

/** Metadata services that cloud hosts keep outside the link-local ranges. */
const METADATA_RANGES = [
  "100.100.100.200",
  "168.63.129.16",
  "192.0.0.192",
  "fd00:ec2::/32",
  "fd20:ce::254",
];
const NEVER = new Set(["linkLocal", "unspecified", "broadcast", "multicast"]);

/** The IPv4 address that a mapped, NAT64 or 6to4 address leads to; any other is returned as it is. */
function unwrap(address: Address): Address {
  if (address.kind() === "ipv4") return address;
  const range = address.range();
  const bytes = address.toByteArray();
  if (range === "6to4") return ipaddr.fromByteArray(bytes.slice(2, 6));
  const embeds = range === "ipv4Mapped" || range === "rfc6052" || range === "rfc6145";
  return embeds ? ipaddr.fromByteArray(bytes.slice(12)) : address;
}

function contains(range: string, address: Address): boolean {
  const [network, bits] = range.includes("/") ? ipaddr.parseCIDR(range) : [ipaddr.parse(range)];
  if (network.kind() !== address.kind()) return false;
  return address.match(network, bits ?? (network.kind() === "ipv4" ? 32 : 128));
}

/** Whether the text is an address or a CIDR range. */
export function isAddressRange(text: string): boolean {
  return text.includes("/") ? ipaddr.isValidCIDR(text) : isAddress(text);
}

export function isAddress(text: string): boolean {
  return ipaddr.IPv4.isValidFourPartDecimal(text) || ipaddr.IPv6.isValid(text);
}

export function isInRanges(address: string, ranges: readonly string[]): boolean {
  if (ranges.length === 0 || !isAddress(address)) return false;
  const parsed = ipaddr.process(address);
  return ranges.some((range) => contains(range, parsed));
}

/** Some load balancers add the client's port, with brackets round an IPv6 address. */
function withoutPort(hop: string): string {
  return /^\[(.*)\](?::\d+)?$/.exec(hop)?.[1] ?? /^([\d.]+):\d+$/.exec(hop)?.[1] ?? hop;
}

/** The nearest hop that is not a trusted proxy. Anything before it is the visitor's own claim. */
export function clientAddress(peer: string, headers: HeaderMap, trustedProxies: string[]): string {
  let client = peer.startsWith(":") ? peer.replace(/^::ffff:(?=\d+\.)/, "") : peer;
  if (trustedProxies.length === 0) return client;
  for (const hop of headerTokens(headers, "x-forwarded-for").map(withoutPort).reverse()) {
    if (!isInRanges(client, trustedProxies) || !isAddress(hop)) break;
    client = hop;
  }
  return client;
}

/** RFC 6761 §6.3 reserves these names for loopback, although not every resolver knows it. */
export function isLocalhostName(hostname: string): boolean {
  return hostname === "localhost" || hostname.endsWith(".localhost");
}

export function isLoopback(host: string): boolean {
  return isLocalhostName(host) || (isAddress(host) && ipaddr.process(host).range() === "loopback");
}

/** A URL's host name without the brackets of an IPv6 address. */
export function unbracket(hostname: string): string {
  return hostname.replace(/^\[(.*)\]$/, "$1");
}

/** The one decision on what Selvedge may connect to: why an address is refused, or nothing. */
export function dialRefusal(address: string, policy: DialPolicy): string | undefined {
  const parsed = unwrap(ipaddr.parse(address));
  const range = parsed.range();
  if (NEVER.has(range) || METADATA_RANGES.some((metadata) => contains(metadata, parsed))) {
    return `${address} is a link-local, metadata or non-host address, which is never dialled`;
  }
  if (range === "unicast" || policy.privateRanges === "all") return undefined;
  if (policy.privateRanges.some((allowed) => contains(allowed, parsed))) return undefined;
  return `${address} is a private address; start Selvedge with --allow-private ${address} to allow it`;
}
