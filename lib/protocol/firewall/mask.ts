import { isAddress } from "../http/addresses";
import { networkOf } from "../traffic/redact";

/** What may be an address or a range, also as a pattern spells one. A product's version, as in `Chrome/1.2.3.4`, is not. */
const CANDIDATE =
  /(?<![\dA-Za-z.]|[A-Z][a-z]{1,16}\/)((?:[\dA-Fa-f]{0,4}:){2,7}(?:\d{1,3}(?:\.\d{1,3}){3}|[\dA-Fa-f]{0,4})|\d{1,3}(?:\\?\.\d{1,3}){3})(?:\/(\d{1,3}))?/g;

function maskText(text: string): string {
  return text.replace(CANDIDATE, (whole, spelled: string, bits?: string) => {
    const address = spelled.replaceAll("\\", "");
    if (!isAddress(address)) return whole;
    const isWide = bits !== undefined && Number(bits) < (address.includes(":") ? 48 : 24);
    const network = networkOf(address);
    return isWide ? network.replace(/\d+$/, bits) : network;
  });
}

/** A copy of JSON with each address in its texts cut to a /24 or /48, as in the request log. Names and notes often hold one. */
export function maskAddresses<Value>(value: Value): Value {
  return JSON.parse(JSON.stringify(value), (_key, member) =>
    typeof member === "string" ? maskText(member) : member,
  );
}
