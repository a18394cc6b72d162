/** An ordinary origin. All it knows of a CDN is two response headers, set in `cached`. */
import { createServer, type IncomingMessage, type Server } from "node:http";
import { text } from "node:stream/consumers";
import { setTimeout as sleep } from "node:timers/promises";
import { createCatalogue, type Product, parsePriceCents, productTag } from "./catalogue";
import { deliveryPage, homePage, pricePage, problemPage, productPage, swatch } from "./pages";
import { STYLES } from "./styles";

const HTML = "text/html; charset=utf-8";
const MAX_FORM_BYTES = 1024;
/** Stands in for a database, so that the origin takes longer than the cache. */
const QUERY_MS = 25;

interface Reply {
  status: number;
  headers: Record<string, string>;
  body: string;
}

/** The CDN may keep this for an hour; browsers must ask each time, so a purge shows on a reload. */
function cached(body: string, tags: string[], type = HTML): Reply {
  const headers = {
    "content-type": type,
    "cache-control": "public, max-age=0, s-maxage=3600, stale-while-revalidate=86400",
    "vercel-cache-tag": tags.join(","),
  };
  return { status: 200, headers, body };
}

function uncached(status: number, body: string, headers: Record<string, string> = {}): Reply {
  return {
    status,
    headers: { "content-type": HTML, "cache-control": "no-store", ...headers },
    body,
  };
}

async function changePrice(request: IncomingMessage, product: Product): Promise<Reply> {
  const fits = Number(request.headers["content-length"]) <= MAX_FORM_BYTES;
  const priceCents = fits
    ? parsePriceCents(new URLSearchParams(await text(request)).get("price") ?? "")
    : undefined;
  if (priceCents === undefined)
    return uncached(400, problemPage("That is not a price", "Enter an amount such as 12.50."));
  product.priceCents = priceCents;
  return uncached(303, "", { location: `/products/${product.slug}/price` });
}

async function answer(request: IncomingMessage, products: Product[]): Promise<Reply> {
  const path = request.url?.split("?", 1)[0];
  const everyProduct = ["products", ...products.map(productTag)];
  if (path === "/") return cached(homePage(products), ["home", ...everyProduct]);
  if (path === "/shop.css") return cached(STYLES, ["assets"], "text/css");
  if (path === "/api/products") {
    const listing = products.map(({ slug, name, priceCents }) => ({ slug, name, priceCents }));
    return cached(JSON.stringify(listing, null, 2), everyProduct, "application/json");
  }
  if (path === "/api/stock") {
    await sleep(QUERY_MS);
    return cached(JSON.stringify(products.map(({ slug }) => slug)), ["stock"], "application/json");
  }
  if (path === "/delivery") {
    await sleep(QUERY_MS);
    // A common slip, for the dashboard's advice to find: the cookie keeps the page out of the cache.
    const { headers, ...reply } = cached(deliveryPage(), ["delivery"]);
    return { ...reply, headers: { ...headers, "set-cookie": "seen=1; Path=/delivery" } };
  }
  for (const product of products) {
    if (path === `/swatches/${product.slug}.svg`)
      return cached(swatch(product), ["swatches"], "image/svg+xml");
    if (path === `/products/${product.slug}`)
      return cached(productPage(product), ["products", productTag(product)]);
    if (path === `/products/${product.slug}/price`) {
      return request.method === "POST"
        ? changePrice(request, product)
        : uncached(200, pricePage(product));
    }
  }
  return uncached(404, problemPage("Page not found", "The shop has nothing at this address."));
}

/** Prices live in memory, and return to their first values with each new shop. */
export function createShop(): Server {
  const products = createCatalogue();
  return createServer((request, response) => {
    answer(request, products).then(
      ({ status, headers, body }) =>
        response
          .writeHead(status, { ...headers, "content-length": Buffer.byteLength(body) })
          .end(body),
      () => response.destroy(),
    );
  });
}
