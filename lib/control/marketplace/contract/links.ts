/** The Marketplace's pages, which providers and the CLI are sent to as well as the dashboard. */
const under = (team: string, page: string) => `/dashboard/${team}/~/${page}`;

export const LINKS = {
  marketplace: (team: string) => under(team, "marketplace"),
  listing: (team: string, slug: string) => under(team, `marketplace/${slug}`),
  newResource: (team: string, slug: string, product: string) =>
    under(team, `marketplace/${slug}/${product}`),
  installations: (team: string) => under(team, "integrations"),
  installation: (team: string, id: string) => under(team, `integrations/${id}`),
  resource: (team: string, id: string) => under(team, `resources/${id}`),
  claim: (team: string, code: string) => under(team, `claim/${code}`),
  invoices: (team: string) => under(team, "billing"),
  invoice: (team: string, id: string) => under(team, `billing/${id}`),
  /** Sends a member to the provider to pick a resource that they already have there. */
  importExisting: (installationId: string, product: string) =>
    `/sso/import/${installationId}?product=${product}`,
  importReturn: "/sso/imported",
  /** `deploy` and `offer` redirect to the page in one of the visitor's own teams. */
  deploy: "/new",
  offer: (code: string) => `/claim/${code}`,
  console: (team: string, integration?: string, tab?: string) =>
    under(team, ["console", integration, tab].filter(Boolean).join("/")),
  /** Opens the provider's own site, signed in. */
  sso: (slug: string, installationId: string, context: Record<string, string> = {}) =>
    `/sso/integrations/${slug}/${installationId}?${new URLSearchParams(context)}`.replace(
      /\?$/,
      "",
    ),
};

/** Adds to a URL's query, leaving out what is undefined. */
export function withQuery(base: string, query: Record<string, string | undefined>): string {
  const url = new URL(base);
  for (const [name, value] of Object.entries(query))
    if (value !== undefined) url.searchParams.set(name, value);
  return url.href;
}
