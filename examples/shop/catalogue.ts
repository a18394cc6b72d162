export interface Product {
  slug: string;
  name: string;
  description: string;
  priceCents: number;
  /** The warp's and the weft's colour, and the width of a stripe. */
  weave: [string, string, number];
}

export function createCatalogue(): Product[] {
  return [
    {
      slug: "denim",
      name: "Indigo denim",
      description: "A 14 oz twill from a shuttle loom.",
      priceCents: 2800,
      weave: ["#1e3a6e", "#3d5f9e", 3],
    },
    {
      slug: "linen",
      name: "Washed linen",
      description: "A soft plain weave for shirts and curtains.",
      priceCents: 1950,
      weave: ["#cdbf9f", "#ece3cd", 5],
    },
    {
      slug: "tweed",
      name: "Moss tweed",
      description: "Heavy wool in the colours of a wet hillside.",
      priceCents: 4200,
      weave: ["#3f5238", "#8a9461", 9],
    },
    {
      slug: "gingham",
      name: "Red gingham",
      description: "Light cotton in an even check.",
      priceCents: 1200,
      weave: ["#c73e3a", "#fbf3ea", 26],
    },
    {
      slug: "flannel",
      name: "Ochre flannel",
      description: "Brushed on both sides, for cold mornings.",
      priceCents: 1675,
      weave: ["#c98a21", "#5b3a1a", 38],
    },
    {
      slug: "chambray",
      name: "Sky chambray",
      description: "A blue warp and a white weft.",
      priceCents: 1490,
      weave: ["#6f9cc4", "#dfeaf3", 2],
    },
  ];
}

/** Every response that shows a product has its tag, so one purge renews them all. */
export function productTag({ slug }: Product): string {
  return `product-${slug}`;
}

/** Reads an amount such as `12` or `12.50`. */
export function parsePriceCents(text: string): number | undefined {
  const [, whole, fraction = ""] = /^(\d{1,5})(?:\.(\d{1,2}))?$/.exec(text.trim()) ?? [];
  return whole === undefined ? undefined : Number(whole) * 100 + Number(fraction.padEnd(2, "0"));
}

export function formatPrice(cents: number): string {
  return `$${Math.floor(cents / 100)}.${String(cents % 100).padStart(2, "0")}`;
}
