import { createCatalogue } from "./catalogue";

/** The denim is left for whoever is trying the demo, so that their first request for it is a MISS. */
const CLOTHS = createCatalogue()
  .map(({ slug }) => slug)
  .filter((slug) => slug !== "denim");
const CAMPAIGNS = ["newsletter", "search", "social", "podcast", "market-stall", "friend"];

/** No page has these, so purging them never changes a price that someone is watching. */
export const VISITED_TAGS = ["swatches", "stock"];

/** One of some items, the earlier ones more often. */
export function favour<Item>(items: Item[]): Item | undefined {
  return items[Math.floor(Math.random() ** 1.6 * items.length)];
}

/** The paths that one made-up visitor asks for, in order. */
export function nextVisit(): string[] {
  const cloth = favour(CLOTHS);
  const sometimes = (chance: number, path: string) => (Math.random() < chance ? [path] : []);
  return [
    Math.random() < 0.08 ? `/?utm_source=${favour(CAMPAIGNS)}` : "/",
    ...sometimes(0.7, "/shop.css"),
    `/products/${cloth}`,
    `/swatches/${cloth}.svg`,
    ...sometimes(0.6, `/swatches/${favour(CLOTHS)}.svg`),
    ...sometimes(0.5, "/api/stock"),
    ...sometimes(0.3, "/api/products"),
    ...sometimes(0.15, "/delivery"),
    ...sometimes(0.04, "/products/corduroy"),
  ];
}
