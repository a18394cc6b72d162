import type { HeaderMap } from "../http/headers";
import { decodeLeniently } from "../http/url-text";

export interface Location {
  city: string;
  continent: string;
  country: string;
  countryRegion: string;
  latitude: number;
  longitude: number;
  timezone: string;
  postalCode: string;
  /** The autonomous system that announces the address. */
  asNumber?: number;
}

type Row = [string, string, string, string, number, number, string, string];

const ROWS: Record<string, Row> = {
  arn1: ["Stockholm", "EU", "SE", "AB", 59.3293, 18.0686, "Europe/Stockholm", "11120"],
  bom1: ["Mumbai", "AS", "IN", "MH", 19.076, 72.8777, "Asia/Kolkata", "400001"],
  cdg1: ["Paris", "EU", "FR", "IDF", 48.8566, 2.3522, "Europe/Paris", "75001"],
  cle1: ["Cleveland", "NA", "US", "OH", 41.4993, -81.6944, "America/New_York", "44113"],
  cpt1: ["Cape Town", "AF", "ZA", "WC", -33.9249, 18.4241, "Africa/Johannesburg", "8001"],
  dub1: ["Dublin", "EU", "IE", "L", 53.3498, -6.2603, "Europe/Dublin", "D01"],
  fra1: ["Frankfurt", "EU", "DE", "HE", 50.1109, 8.6821, "Europe/Berlin", "60311"],
  gru1: ["São Paulo", "SA", "BR", "SP", -23.5505, -46.6333, "America/Sao_Paulo", "01000"],
  hnd1: ["Tokyo", "AS", "JP", "13", 35.6762, 139.6503, "Asia/Tokyo", "100-0001"],
  iad1: ["Washington", "NA", "US", "DC", 38.9072, -77.0369, "America/New_York", "20001"],
  icn1: ["Seoul", "AS", "KR", "11", 37.5665, 126.978, "Asia/Seoul", "04524"],
  kix1: ["Osaka", "AS", "JP", "27", 34.6937, 135.5023, "Asia/Tokyo", "530-0001"],
  lhr1: ["London", "EU", "GB", "ENG", 51.5074, -0.1278, "Europe/London", "EC1A"],
  pdx1: ["Portland", "NA", "US", "OR", 45.5152, -122.6784, "America/Los_Angeles", "97204"],
  sfo1: ["San Francisco", "NA", "US", "CA", 37.7749, -122.4194, "America/Los_Angeles", "94103"],
  sin1: ["Singapore", "AS", "SG", "01", 1.3521, 103.8198, "Asia/Singapore", "018989"],
  syd1: ["Sydney", "OC", "AU", "NSW", -33.8688, 151.2093, "Australia/Sydney", "2000"],
  yul1: ["Montréal", "NA", "CA", "QC", 45.5019, -73.5674, "America/Toronto", "H2Y"],
};

export const DEFAULT_REGIONS = ["iad1", "fra1", "sin1"];
export const REGION_HEADER = "x-selvedge-region";

/** The made-up place of a simulated region. A region with a name of the operator's own has none. */
export function regionLocation(region: string): Location | undefined {
  const row = Object.hasOwn(ROWS, region) ? ROWS[region] : undefined;
  if (!row) return undefined;
  const [city, continent, country, countryRegion, latitude, longitude, timezone, postalCode] = row;
  return { city, continent, country, countryRegion, latitude, longitude, timezone, postalCode };
}

export const LOCATION_PREFIX = "x-vercel-ip-";

const HEADER_NAMES: Record<keyof Location, string> = {
  continent: "x-vercel-ip-continent",
  country: "x-vercel-ip-country",
  countryRegion: "x-vercel-ip-country-region",
  city: "x-vercel-ip-city",
  latitude: "x-vercel-ip-latitude",
  longitude: "x-vercel-ip-longitude",
  timezone: "x-vercel-ip-timezone",
  postalCode: "x-vercel-ip-postal-code",
  asNumber: "x-vercel-ip-as-number",
};

export const LOCATION_HEADERS = Object.values(HEADER_NAMES);

/** What is known of where a client is, and the headers that tell an origin. */
export interface ClientLocation
  extends Partial<Pick<Location, "continent" | "country" | "countryRegion" | "city" | "asNumber">> {
  headers: Readonly<HeaderMap>;
}

export const NOWHERE: ClientLocation = { headers: {} };

export function withHeaders(location: Partial<Location>): ClientLocation {
  const headers: HeaderMap = {};
  for (const [member, name] of Object.entries(HEADER_NAMES)) {
    const value = location[member as keyof Location];
    if (value === undefined) continue;
    headers[name] = member === "city" ? encodeURIComponent(value) : String(value);
  }
  return { ...location, headers };
}

/** The location that a request's own headers state, for a sender that is believed. */
export function statedLocation(given: HeaderMap): ClientLocation {
  const headers: HeaderMap = {};
  for (const name in given) if (name.startsWith(LOCATION_PREFIX)) headers[name] = given[name];
  const read = (member: keyof Location) => headers[HEADER_NAMES[member]]?.toString();
  const city = read("city");
  return {
    continent: read("continent"),
    country: read("country"),
    countryRegion: read("countryRegion"),
    city: city && decodeLeniently(city),
    asNumber: Number(read("asNumber")) || undefined,
    headers,
  };
}

const SIMULATED = new Map(
  Object.keys(ROWS).map((name) => [name, withHeaders(regionLocation(name) ?? {})]),
);

export function simulatedLocation(region: string): ClientLocation {
  return SIMULATED.get(region) ?? NOWHERE;
}
