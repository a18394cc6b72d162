/** The `iss` that a provider written for Vercel's Marketplace expects, and where it finds the keys. */
export const VERCEL_ISSUER = "https://marketplace.vercel.com";
