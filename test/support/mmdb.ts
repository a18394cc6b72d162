/** Writes a small MMDB file, by version 2.0 of the MaxMind DB format. */
import ipaddr from "ipaddr.js";

const METADATA_MARKER = Buffer.from("\xab\xcd\xefMaxMind.com", "latin1");
const TYPES = { string: 2, double: 3, uint16: 5, uint32: 6, map: 7, uint64: 9, array: 11 };

/** Good for sizes under 285. */
function field(type, size, ...parts) {
  const number = TYPES[type];
  const control = [((number > 7 ? 0 : number) << 5) | Math.min(size, 29)];
  if (number > 7) control.push(number - 7);
  if (size >= 29) control.push(size - 29);
  return Buffer.concat([Buffer.from(control), ...parts]);
}

function unsigned(type, value) {
  const bytes = Buffer.alloc(type === "uint16" ? 2 : 4);
  bytes.writeUIntBE(value, 0, bytes.length);
  return field(type, bytes.length, bytes);
}

function encode(value) {
  if (Buffer.isBuffer(value)) return value;
  if (typeof value === "string")
    return field("string", Buffer.byteLength(value), Buffer.from(value));
  if (Number.isInteger(value)) return unsigned("uint32", value);
  if (Array.isArray(value)) return field("array", value.length, ...value.map(encode));
  if (typeof value === "object")
    return field("map", Object.keys(value).length, ...Object.entries(value).flat().map(encode));
  const bytes = Buffer.alloc(8);
  bytes.writeDoubleBE(value);
  return field("double", 8, bytes);
}

/** `records` is by CIDR range, and the ranges must not overlap. */
export function mmdb(records, ipVersion = 6) {
  const nodes = [[]];
  let data = Buffer.alloc(0);
  for (const [range, record] of Object.entries(records)) {
    const [address, length] = ipaddr.parseCIDR(range);
    const padding = ipVersion === 6 && address.kind() === "ipv4" ? "0".repeat(96) : "";
    const bytes = address.toByteArray().map((byte) => byte.toString(2).padStart(8, "0"));
    const bits = [...(padding + bytes.join("").slice(0, length))];
    let [node] = nodes;
    for (const bit of bits.slice(0, -1)) {
      node[bit] ??= { next: nodes.push([]) - 1 };
      node = nodes[node[bit].next];
    }
    node[bits.at(-1)] = { offset: data.length };
    data = Buffer.concat([data, encode(record)]);
  }
  const tree = Buffer.alloc(nodes.length * 8);
  for (const [index, link] of nodes.flatMap((node) => [node[0], node[1]]).entries())
    tree.writeUInt32BE(
      link ? (link.next ?? nodes.length + 16 + link.offset) : nodes.length,
      index * 4,
    );
  const metadata = encode({
    binary_format_major_version: unsigned("uint16", 2),
    binary_format_minor_version: unsigned("uint16", 0),
    build_epoch: unsigned("uint64", 1),
    database_type: "Test",
    description: { en: "Test" },
    ip_version: unsigned("uint16", ipVersion),
    languages: ["en"],
    node_count: nodes.length,
    record_size: unsigned("uint16", 32),
  });
  return Buffer.concat([tree, Buffer.alloc(16), data, METADATA_MARKER, metadata]);
}

export const inCountry = (code) => ({ country: { iso_code: code } });
