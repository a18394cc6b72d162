/** Starts the name of every dashboard cookie. */
export const DASHBOARD_COOKIE_PREFIX = "selvedge";

const DASHBOARD_COOKIE = new RegExp(
  `^[\\s=]*(__Secure-|__Host-)?${DASHBOARD_COOKIE_PREFIX}\\.`,
  "i",
);
const MENTIONS_DASHBOARD = new RegExp(DASHBOARD_COOKIE_PREFIX, "i");

/**
 * Whether a `name=value` pair or a `Set-Cookie` line is the dashboard's. Browsers ignore the port
 * when they send cookies, so on one machine the edge sees these, and an origin could overwrite them.
 */
export function isDashboardCookie(cookie: string): boolean {
  return DASHBOARD_COOKIE.test(cookie);
}

/** The `Cookie` header without the dashboard's cookies; all others keep their exact bytes. */
export function withoutDashboardCookies(header: string): string | undefined {
  if (!MENTIONS_DASHBOARD.test(header)) return header.trim() || undefined;
  const kept = header.split(";").filter((pair) => !isDashboardCookie(pair));
  return kept.join(";").trim() || undefined;
}

/** A browser checks a `__Host-` prefix only at the very start of a name, and parsers trim more than spaces before it. */
export function withoutDisguisedCookies(header: string): string {
  return header
    .split(";")
    .filter((pair) => /^ *[!-~]/.test(pair))
    .join(";");
}

export function cookieValue(header: string | undefined, name: string): string | undefined {
  if (!header?.includes(name)) return undefined;
  for (const pair of header.split(";")) {
    const equals = pair.indexOf("=");
    if (equals !== -1 && pair.slice(0, equals).trim() === name)
      return pair.slice(equals + 1).trim();
  }
  return undefined;
}
