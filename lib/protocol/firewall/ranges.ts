import ipaddr from "ipaddr.js";

/** A range's network as a text of bits after its family, so that one range holds another if it is a prefix of it. */
export function rangeBits(range: string): string {
  const [address = "", length] = range.split("/");
  const isIpv6 = address.includes(":");
  // Parsing IPv4 in full would be most of the cost of an edit to a long list.
  const bytes = isIpv6 ? ipaddr.parse(address).toByteArray() : address.split(".").map(Number);
  const bits = bytes.map((byte) => byte.toString(2).padStart(8, "0")).join("");
  return (isIpv6 ? "6" : "4") + bits.slice(0, length === undefined ? undefined : Number(length));
}

/** The same for two entries that name one range on one host, however each spells it. */
export function rangeKey({ ip, hostname }: { ip: string; hostname: string }): string {
  return `${rangeBits(ip)} ${hostname}`;
}
