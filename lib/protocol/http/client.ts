import ipaddr from "ipaddr.js";
import { isAddress } from "./addresses";

/** Whoever sent a request: the connection's other end, or the address that a trusted proxy names. */
export class Client {
  /** In its shortest spelling, and as IPv4 if it is mapped. Empty if the connection has closed. */
  readonly address: string;
  /** What a limit counts by: an IPv4 address, or the /64 of an IPv6 one, since a subscriber has all of that. */
  readonly subscriber: string;
  /** Its place among all addresses, as a number for IPv4. */
  readonly position: number | bigint | undefined;

  constructor(text: string) {
    const parsed = isAddress(text) ? ipaddr.process(text.replace(/%.*/, "")) : undefined;
    this.address = parsed?.toString() ?? "";
    this.subscriber = this.address;
    if (parsed instanceof ipaddr.IPv6) {
      this.subscriber = `${new ipaddr.IPv6([...parsed.parts.slice(0, 4), 0, 0, 0, 0])}/64`;
      this.position = parsed.parts.reduce((sum, part) => (sum << 16n) | BigInt(part), 0n);
    } else {
      this.position = parsed?.octets.reduce((sum, octet) => sum * 256 + octet, 0);
    }
  }
}
