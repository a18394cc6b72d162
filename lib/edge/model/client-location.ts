import { isInRanges } from "@/lib/protocol/http/addresses";
import {
  type ClientLocation,
  LOCATION_PREFIX,
  NOWHERE,
  simulatedLocation,
  statedLocation,
} from "@/lib/protocol/regions/regions";
import type { GeoIp } from "./geoip";
import type { EdgeOptions } from "./options";
import { type EdgeRequest, isInspecting, type MessageHead } from "./request";

export interface LocationSources {
  options: EdgeOptions;
  geoip?: GeoIp;
}

/**
 * Where a request comes from, for the origin, the rules, the log and the firewall. `client` is its `clientAddress`.
 * The operator's files outrank a trusted proxy, since most proxies pass a visitor's own headers on.
 */
export function locateClient(
  { options, geoip }: LocationSources,
  request: EdgeRequest<MessageHead>,
  client: string,
): ClientLocation {
  const { headers } = request.message;
  // The edge's own subrequests may name the country, as a proxy would.
  if (headers[`${LOCATION_PREFIX}country`] && isInspecting(options, request))
    return statedLocation(headers);
  if (geoip) return geoip.locate(client);
  if (options.simulateLocations) return simulatedLocation(request.regionName);
  return isInRanges(request.peer, options.trustedProxies) ? statedLocation(headers) : NOWHERE;
}
