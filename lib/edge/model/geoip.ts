/** Looks addresses up in the operator's MMDB files, which are held in memory and read again when they change. */

import { unwatchFile, watchFile } from "node:fs";
import { readFile } from "node:fs/promises";
import ipaddr from "ipaddr.js";
import { LRUCache } from "lru-cache";
import { Reader, type Response } from "mmdb-lib";
import type { Logger } from "pino";
import { z } from "zod";
import { errorMessage, SelvedgeError } from "@/lib/protocol/errors";
import { continentOf } from "@/lib/protocol/regions/countries";
import { type ClientLocation, type Location, withHeaders } from "@/lib/protocol/regions/regions";

const WATCH_MS = 1000;
const MAX_ADDRESSES = 10_000;
/** Decoded parts of a file, such as a country with its names, which many records share. */
const MAX_DECODED = 2000;
/** How many networks of a new file are tried, to see whether its records are of a known layout. */
const SAMPLED_NETWORKS = 1000;
/** The zeros between the search tree and the data. */
const SEPARATOR = Buffer.alloc(16);

const orNothing = <Schema extends z.ZodType>(schema: Schema) => schema.optional().catch(undefined);
const headerText = z.string().regex(/^[ -~]{1,100}$/);

/** The layout of MaxMind's City, Country and ASN databases. */
const recordSchema = z
  .object({
    continent: orNothing(z.object({ code: headerText })),
    country: orNothing(z.object({ iso_code: headerText })),
    subdivisions: orNothing(z.array(z.object({ iso_code: orNothing(headerText) }))),
    city: orNothing(z.object({ names: z.object({ en: z.string().max(100) }) })),
    postal: orNothing(z.object({ code: headerText })),
    location: orNothing(
      z.object({
        latitude: orNothing(z.number()),
        longitude: orNothing(z.number()),
        time_zone: orNothing(headerText),
      }),
    ),
    autonomous_system_number: orNothing(z.number()),
  })
  .catch({});

function readRecord(record: unknown): Partial<Location> {
  const parsed = recordSchema.parse(record);
  const country = parsed.country?.iso_code;
  const location: Partial<Location> = {
    continent: parsed.continent?.code ?? (country && continentOf(country)),
    country,
    countryRegion: parsed.subdivisions?.[0]?.iso_code,
    city: parsed.city?.names.en,
    latitude: parsed.location?.latitude,
    longitude: parsed.location?.longitude,
    timezone: parsed.location?.time_zone,
    postalCode: parsed.postal?.code,
    asNumber: parsed.autonomous_system_number,
  };
  return Object.fromEntries(Object.entries(location).filter(([, value]) => value !== undefined));
}

/** Whether the first IPv4 networks have records, and none of those says anything that can be used. */
function hasUnknownLayout(reader: Reader<Response>): boolean {
  let records = 0;
  for (let address = 0, tried = 0; address < 2 ** 32 && tried < SAMPLED_NETWORKS; tried++) {
    const text = [24, 16, 8, 0].map((shift) => (address >>> shift) & 255).join(".");
    const [record, prefixLength] = reader.getWithPrefixLength(text);
    if (Object.keys(readRecord(record)).length > 0) return false;
    if (record) records++;
    address += 2 ** (32 - prefixLength);
  }
  return records > 0;
}

interface Database {
  reader: Reader<Response>;
  bytes: number;
}

async function readDatabase(file: string): Promise<Database> {
  const content = await readFile(file);
  let reader: Reader<Response>;
  try {
    reader = new Reader(content, { cache: new LRUCache({ max: MAX_DECODED }) });
  } catch {
    throw new Error("it is not a whole MMDB file. Unpack it first if it is an archive");
  }
  const { searchTreeSize } = reader.metadata;
  if (!content.subarray(searchTreeSize, searchTreeSize + SEPARATOR.length).equals(SEPARATOR))
    throw new Error("its search tree is damaged");
  if (hasUnknownLayout(reader))
    throw new Error("its records are not laid out as in a City, Country or ASN database");
  return { reader, bytes: content.length };
}

export class GeoIp {
  private readonly databases = new Map<string, Database>();
  private readonly found = new LRUCache<string, ClientLocation>({ max: MAX_ADDRESSES });
  private readonly watchers = new Map<string, () => void>();
  /** One read at a time, so that an older file never replaces a newer one. */
  private reloading: Promise<void> = Promise.resolve();

  /** Where two files know the same thing of an address, the later one is believed. */
  static async open(files: string[], log: Logger): Promise<GeoIp> {
    const geoip = new GeoIp();
    for (const file of files) {
      await geoip.load(file).catch((error: unknown) => {
        const message = `Cannot use --geoip ${file}: ${errorMessage(error)}.`;
        throw new SelvedgeError("bad_request", message);
      });
    }
    for (const file of files) geoip.watch(file, log);
    return geoip;
  }

  /** The memory that the files take. */
  get bytes(): number {
    return [...this.databases.values()].reduce((sum, { bytes }) => sum + bytes, 0);
  }

  locate(address: string): ClientLocation {
    let location = this.found.get(address);
    if (!location) {
      const parts = [...this.databases.values()].map(({ reader }) => lookUp(reader, address));
      location = withHeaders(Object.assign({}, ...parts));
      // A copy, since an address that was cut from a header would keep the whole header alive.
      this.found.set(Buffer.from(address).toString(), location);
    }
    return location;
  }

  close(): void {
    for (const [file, watcher] of this.watchers) unwatchFile(file, watcher);
  }

  private async load(file: string): Promise<void> {
    this.databases.set(file, await readDatabase(file));
    this.found.clear();
  }

  /** Polling follows a file that is renamed into place, as `geoipupdate` does it. */
  private watch(file: string, log: Logger): void {
    const reload = () =>
      this.load(file).then(
        () => log.info({ file }, "Loaded new locations"),
        (error: unknown) =>
          log.warn({ file, cause: errorMessage(error) }, "Kept the old locations"),
      );
    const watcher = () => {
      this.reloading = this.reloading.then(reload);
    };
    this.watchers.set(file, watcher);
    watchFile(file, { interval: WATCH_MS, persistent: false }, watcher);
  }
}

/** A damaged record, or a peer that has no address any more, is an unknown location and no failed request. */
function lookUp(reader: Reader<Response>, address: string): Partial<Location> {
  try {
    const parsed = ipaddr.process(address);
    // An IPv4 tree would take the first 32 bits for an address.
    if (parsed.kind() === "ipv6" && reader.metadata.ipVersion === 4) return {};
    return readRecord(reader.get(parsed.toString()));
  } catch {
    return {};
  }
}
