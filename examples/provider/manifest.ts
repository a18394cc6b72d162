import integration from "./integration.json" with { type: "json" };

/** What to register for a Bobbin that listens at `url`. */
export function manifest(url: string, slug: string): typeof integration {
  return { ...JSON.parse(JSON.stringify(integration).replaceAll(integration.baseUrl, url)), slug };
}
