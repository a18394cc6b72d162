const HOME = "/dashboard";
const BASE = "http://selvedge.invalid";

/** Where to go after signing in: the page that was asked for, if it is one of this server's. */
export function returnPath(asked: unknown): string {
  if (typeof asked !== "string" || !asked.startsWith("/") || !URL.canParse(asked, BASE))
    return HOME;
  const url = new URL(asked, BASE);
  if (url.origin !== BASE || /^\/(\/|sign-in|$)/.test(url.pathname)) return HOME;
  // Next.js adds this when it fetches a page in the background.
  if (url.searchParams.has("_rsc")) url.searchParams.delete("_rsc");
  return url.pathname + url.search;
}

export function signInPath(asked: unknown): string {
  const next = returnPath(asked);
  return next === HOME ? "/sign-in" : `/sign-in?${new URLSearchParams({ next })}`;
}
