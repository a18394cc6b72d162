/** No text from a visitor reaches these pages: a price is parsed into a number first. */
import { formatPrice, type Product, productTag } from "./catalogue";

function layout(title: string, content: string): string {
  return `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${title} · Warp &amp; Weft</title>
<link rel="stylesheet" href="/shop.css">
<link rel="icon" href="data:,">
<header><a href="/">Warp &amp; Weft</a> <span>A sample shop behind Selvedge</span></header>
<main>
${content}
</main>
<footer>The origin rendered this page at ${new Date().toISOString().slice(11, 23)} UTC. A cached copy keeps that time.</footer>
</html>
`;
}

function cloth({ weave: [warp, weft, stripe] }: Product): string {
  return `<div class="cloth" style="--warp: ${warp}; --weft: ${weft}; --stripe: ${stripe}px"></div>`;
}

export function swatch({ weave: [warp, weft, stripe] }: Product): string {
  return `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 200 200">
<rect width="200" height="200" fill="${warp}"/>
<path d="M0 100h200M100 0v200" stroke="${weft}" stroke-width="200" stroke-dasharray="${stripe}" opacity=".6"/>
</svg>
`;
}

export function deliveryPage(): string {
  return layout("Delivery", "<h1>Delivery</h1>\n<p>This shop is a sample, and sends nothing.</p>");
}

export function homePage(products: Product[]): string {
  const cards = products.map(
    (product) => `<a href="/products/${product.slug}">
  ${cloth(product)}
  <div class="row"><h2>${product.name}</h2> ${formatPrice(product.priceCents)}</div>
</a>`,
  );
  return layout(
    "Cloth by the metre",
    `<h1>Cloth by the metre</h1>
<p>Open a cloth and change its price. The cached pages keep the old one until you purge its tag.</p>
<div class="grid">
${cards.join("\n")}
</div>`,
  );
}

export function productPage(product: Product): string {
  return layout(
    product.name,
    `<div class="product">
${cloth(product)}
<div>
  <h1>${product.name}</h1>
  <p>${product.description}</p>
  <p><span class="price">${formatPrice(product.priceCents)}</span> a metre</p>
  <form method="post" action="/products/${product.slug}/price">
    <label for="price">New price</label>
    <input id="price" name="price" type="number" min="0" max="99999" step="0.01" required>
    <button>Change the price</button>
    <p>This page has the cache tag <code>${productTag(product)}</code>.</p>
  </form>
</div>
</div>`,
  );
}

export function pricePage(product: Product): string {
  return layout(
    "The price at the origin",
    `<h1>${product.name} is now ${formatPrice(product.priceCents)}</h1>
<p>This page is never cached, so it shows what the origin knows.</p>
<p>The <a href="/products/${product.slug}">product page</a> and the <a href="/">home page</a> keep their cached price until you purge the tag <code>${productTag(product)}</code>.
Do that in the dashboard, under Settings → Caches.</p>`,
  );
}

export function problemPage(title: string, advice: string): string {
  return layout(
    title,
    `<h1>${title}</h1>\n<p>${advice}</p>\n<p><a href="/">Back to the shop</a></p>`,
  );
}
