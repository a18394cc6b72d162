/**
 * A Next.js app whose cached functions ask a scripted origin for everything, so that a test can hold
 * them at any step. `price` is the purged data. The others wrap it, and ask for a path at each step.
 */
const DATA = `import { get } from "node:http";
  import { text } from "node:stream/consumers";
  import { cacheLife, cacheTag, revalidateTag, unstable_cache } from "next/cache";

  export function ask(path) {
    const { DATA_URL } = process.env;
    if (!DATA_URL) return Promise.resolve("built");
    return new Promise((resolve) => get(DATA_URL + path, resolve)).then(text);
  }

  export async function price(item) {
    "use cache";
    cacheLife("max");
    cacheTag(item);
    return ask("/" + item);
  }

  export async function remote(item) {
    "use cache: remote";
    cacheLife("max");
    cacheTag(item);
    return ask("/" + item);
  }

  export async function label(item) {
    "use cache";
    cacheLife("max");
    const pending = price(item);
    await ask("/label-waits");
    const found = await pending;
    await ask("/label-ends");
    return found;
  }

  export async function step(item) {
    "use cache";
    cacheLife("max");
    cacheTag(item);
    return ask("/page-waits");
  }

  export async function news(item) {
    "use cache";
    cacheLife({ stale: 300, revalidate: 600, expire: 86400 });
    cacheTag(item);
    return ask("/" + item);
  }

  const fetched = (item) =>
    fetch(process.env.DATA_URL + "/" + item, { cache: "force-cache", next: { tags: [item] } }).then((got) => got.text());
  const legacy = (item) => unstable_cache(ask, [], { tags: [item] })("/" + item);
  const revalidate = (item) => revalidateTag(item, "max");

  /** The first request to come waits for the second, and they go on together. */
  const meetings = new Map();
  function meet(name) {
    if (meetings.has(name)) return meetings.get(name)().then(() => {}).then(() => {});
    return new Promise((resolve) => meetings.set(name, async () => resolve()));
  }

  /** Calls the named functions in order, and gives the last result. */
  export async function call(calls) {
    let result = "nothing";
    for (const [name, argument] of calls) result = await { ask, meet, price, remote, label, fetched, legacy, revalidate }[name](argument);
    return result;
  }`;

const IMPORT = 'import { label, news, price, step } from "../../data";';
const page = (read) => `${IMPORT} export default async () => <p>{"It is " + ${read}}</p>;`;
const route = (read) =>
  `${IMPORT} export const GET = async () => new Response("It is " + ${read});`;
const labelled = (item) => `(await Promise.all([label("${item}"), step("${item}")]))[0]`;

export const RACING_APP = {
  "next.config.mjs": "export default { cacheComponents: true, partialPrefetching: true };",
  "data.js": DATA,
  "app/layout.js": "export default ({ children }) => <html><body>{children}</body></html>;",
  "app/page-label/page.js": page(labelled("twill")),
  "app/route-label/route.js": route(labelled("satin")),
  "app/news/page.js": page('await news("news")'),
  "app/feed/route.js": route('await news("feed")'),
  "app/cord/page.js": page('await price("cord")'),
  "app/tweed/route.js": `import { price } from "../../data";
    export async function GET() {
      const found = await price("tweed");
      if (found === "broken") throw new Error("The data is broken");
      return new Response("It is " + found);
    }`,
  "app/lace/route.js": route('await price("lace")'),
  "app/cloth/[item]/page.js": `import { price } from "../../../data";
    export const generateStaticParams = () => [{ item: "silk" }, { item: "wool" }];
    export default async ({ params }) => <p>{"It is " + (await price((await params).item))}</p>;`,
  // Its layout is too large to be sent with the page, so it has a segment that the route's shell lacks.
  "app/bolt/[item]/layout.js": `import { price } from "../../../data";
    export const generateStaticParams = () => [{ item: "jute" }, { item: "hemp" }];
    const filler = Array.from({ length: 900 }, (_, index) => Math.sqrt(index)).join();
    export default async ({ params, children }) =>
      <div title={filler}>{"It is " + (await price((await params).item))}{children}</div>;`,
  "app/bolt/[item]/page.js": "export default () => <hr />;",
  "app/streamed-call/route.js": `import { call } from "../../data";
    const headers = { "cache-control": "s-maxage=600", "vercel-cache-tag": "crepe,toile" };
    export function GET({ url }) {
      const calls = new URL(url).searchParams;
      async function start(body) {
        body.enqueue(Buffer.from("It is "));
        body.enqueue(Buffer.from(await call(calls)));
        body.close();
      }
      return new Response(new ReadableStream({ start }), { headers });
    }`,
  "app/shared-call/route.js": `import { call } from "../../data";
    const headers = { "cache-control": "s-maxage=600", "vercel-cache-tag": "shared" };
    export const GET = async ({ url }) => new Response("It is " + (await call(new URL(url).searchParams)), { headers });`,
  // Pages and route handlers each have a copy of the functions, and share no work.
  "app/route-call/route.js": `import { call } from "../../data";
    export const GET = async ({ url }) => new Response("It is " + (await call(new URL(url).searchParams)));`,
  "app/page-call/page.js": `import { Suspense } from "react";
    import { call } from "../../data";
    const Result = async ({ searchParams }) => "It is " + (await call(Object.entries(await searchParams)));
    export default ({ searchParams }) => <Suspense><Result searchParams={searchParams} /></Suspense>;`,
};
