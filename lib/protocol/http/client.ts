import ipaddr from "ipaddr.js";
import { addressGroups, isMapped, sortKey } from "./address-ranges";
import { isAddress } from "./addresses";

const PLAIN_IPV4 = /^(?:(?:25[0-5]|2[0-4]\d|1\d\d|[1-9]?\d)(?:\.(?!$)|$)){4}$/;

/** Whoever sent a request: the connection's other end, or the address that a trusted proxy names. */
export class Client {
  /** In its shortest spelling, and as IPv4 if it is mapped. Empty if the connection has closed. */
  readonly address: string = "";
  /** What a limit counts by: an IPv4 address, or the /64 of an IPv6 one, since a subscriber has all of that. */
  readonly subscriber: string = "";
  /** For `AddressRanges`. */
  readonly sortKey: string = "";

  constructor(text: string) {
    const isPlain = PLAIN_IPV4.test(text);
    if (!isPlain && !isAddress(text)) return;
    const given = addressGroups(text);
    const groups = isMapped(given) ? given.slice(6) : given;
    this.sortKey = sortKey(groups);
    if (groups.length === 2) {
      const [high = 0, low = 0] = groups;
      this.address = isPlain ? text : [high >> 8, high & 255, low >> 8, low & 255].join(".");
      this.subscriber = this.address;
    } else {
      this.address = new ipaddr.IPv6(groups).toString();
      this.subscriber = `${new ipaddr.IPv6(groups.fill(0, 4))}/64`;
    }
  }
}
