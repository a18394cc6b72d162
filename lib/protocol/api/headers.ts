/** On a successful answer: the regions that had not yet acknowledged the change. */
export const PENDING_HEADER = "x-selvedge-pending";

/** Set by the host on every request to the control plane, over anything that the caller sent. */
export const CLIENT_ADDRESS_HEADER = "x-selvedge-client-address";

/** Set and signed by an edge that hands the dashboard's request on. The host removes one that is not genuine. */
export const FORWARDED_CLIENT_HEADER = "x-selvedge-client";

/** The same, from a host that has been upgraded and passes a request on to its successor. */
export const PASSED_CLIENT_HEADER = "x-selvedge-passed-client";

/** Also set by the host: the path and query that were asked for, which Next.js does not tell a page. */
export const TARGET_HEADER = "x-selvedge-target";

export const CLI_USER_AGENT = "selvedge-cli";

/** Also set by the host: what a script must carry for the content security policy to let it run. */
export const NONCE_HEADER = "x-selvedge-nonce";

export function bearerToken(authorization: string | null | undefined): string | undefined {
  return /^Bearer +(\S+)$/i.exec(authorization ?? "")?.[1];
}

/** Begins each token that Selvedge makes. */
export const SECRET_PREFIX = "slv_";
/** In the 429 for a token that is not known, and in no other. */
export const WRONG_TOKENS = "requests with a wrong token";
