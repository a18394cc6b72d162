import { clientAddress } from "./addresses";
import { POSITION_HEADER } from "./app-headers";
import type { HeaderMap } from "./headers";

/**
 * The address of whoever calls the dashboard or the API. A project's rewrite may come from a trusted proxy's
 * address with any `X-Forwarded-For`. It is told by the position that the edge gives every origin, which no rule can remove.
 */
export function callerAddress(peer: string, headers: HeaderMap, trustedProxies: string[]): string {
  const isRewrite = headers[POSITION_HEADER] !== undefined;
  return clientAddress(peer, headers, isRewrite ? [] : trustedProxies);
}
