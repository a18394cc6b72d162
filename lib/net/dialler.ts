import { lookup as dnsLookup } from "node:dns/promises";
import { isIP, type LookupFunction, type Socket } from "node:net";
import { buildConnector } from "undici";
import {
  type DialPolicy,
  dialRefusal,
  isLocalhostName,
  unbracket,
} from "@/lib/protocol/http/addresses";
import { startDial } from "./package-internals";
import { SharedWork } from "./shared-work";

export const ADDRESS_REFUSED = "SELVEDGE_ADDRESS_REFUSED";
const CONNECT_TIMEOUT_MS = 10_000;

export type Resolver = (hostname: string) => Promise<string[]>;

const lookups = new SharedWork<string[]>();

/** Node.js makes two look-ups at a time, so those of one name are shared, or a slow name would hold up all others. */
const systemResolver: Resolver = async (hostname) => {
  if (isLocalhostName(hostname)) return ["127.0.0.1", "::1"];
  return lookups.run(hostname, async () =>
    (await dnsLookup(hostname, { all: true })).map(({ address }) => address),
  );
};

/** The addresses of a host that may be dialled. Throws `ADDRESS_REFUSED` if there is none. */
export async function allowedAddresses(
  hostname: string,
  policy: DialPolicy,
  resolve: Resolver = systemResolver,
): Promise<string[]> {
  const host = unbracket(hostname);
  const addresses = isIP(host) ? [host] : await resolve(host);
  const refusals = addresses.map((address) => dialRefusal(address, policy));
  const allowed = addresses.filter((_, index) => refusals[index] === undefined);
  if (allowed.length > 0) return allowed;
  throw Object.assign(new Error(refusals[0] ?? `${host} has no address`), {
    code: ADDRESS_REFUSED,
  });
}

type Connector = (
  options: buildConnector.Options,
  callback: buildConnector.Callback,
  /** Is given the socket before it has connected, so that the attempt can be ended. */
  onDial?: (socket: Socket) => void,
) => void;

/**
 * An undici connector that applies the policy to the very addresses that it dials, so a name
 * cannot resolve one way for the check and another way for the connection.
 */
export function guardedConnector(
  policy: DialPolicy,
  { resolve = systemResolver, build = buildConnector } = {},
): Connector {
  const lookup: LookupFunction = (hostname, _options, callback) => {
    allowedAddresses(hostname, policy, resolve).then(
      (allowed) =>
        callback(
          null,
          allowed.map((address) => ({ address, family: isIP(address) })),
        ),
      (error) => callback(error, []),
    );
  };
  const connect = build({ lookup, autoSelectFamily: true, timeout: CONNECT_TIMEOUT_MS });

  return (options, callback, onDial) => {
    const dial = () => {
      const socket = startDial(connect, options, callback);
      onDial?.(socket);
    };
    // Node.js calls `lookup` for names only.
    if (!isIP(unbracket(options.hostname))) return dial();
    allowedAddresses(options.hostname, policy)
      .then(dial)
      .catch((error) => callback(error, null));
  };
}
