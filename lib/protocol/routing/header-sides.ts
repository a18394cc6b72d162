const REQUEST_ONLY =
  /^(?:accept(?:-charset|-encoding|-language)?|authorization|cookie|dnt|forwarded|host|if-[\w-]+|origin|range|referer|sec-(?:ch|fetch)-[\w-]+|user-agent|x-forwarded-[\w-]+|x-real-ip|x-vercel-ip-[\w-]+)$/i;
const RESPONSE_ONLY =
  /^(?:access-control-(?:allow|expose|max)-[\w-]+|(?:vercel-)?cdn-cache-control|content-security-policy(?:-report-only)?|etag|expires|last-modified|location|permissions-policy|referrer-policy|retry-after|set-cookie|strict-transport-security|vary|vercel-cache-tag|www-authenticate|x-content-type-options|x-frame-options|x-powered-by|x-robots-tag)$/i;

/** The side on which a well-known header means something, if there is only one. */
export function headerSide(name: string): "request" | "response" | undefined {
  if (REQUEST_ONLY.test(name)) return "request";
  return RESPONSE_ONLY.test(name) ? "response" : undefined;
}
