/** The `iss` that a provider written for Vercel's Marketplace expects, and where it finds the keys. */
export const VERCEL_ISSUER = "https://marketplace.vercel.com";

const BASES = [VERCEL_ISSUER, "https://api.vercel.com", "https://vercel.com/api"];

export function isVercelHost(host: string): boolean {
  return BASES.some((base) => new URL(base).host === host);
}

/** Where Selvedge at `origin` answers for one of Vercel's URLs. Nothing for any other URL. */
export function atSelvedge(url: string, origin: string): URL | undefined {
  if (!URL.canParse(url)) return undefined;
  const { protocol, host, pathname, search } = new URL(url);
  const asked = `${protocol}//${host.replace(/\.$/, "")}${pathname}`;
  const base = BASES.find((one) => `${asked}/`.startsWith(`${one}/`));
  // Joined as text, so that a path which begins with two slashes cannot name another host.
  return base === undefined ? undefined : new URL(origin + asked.slice(base.length) + search);
}
