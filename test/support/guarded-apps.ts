/** Two Next.js apps that know nothing of Selvedge, and whose routers decide by cookies and headers. */
const page = (text) => `export default function Page() { return <p>${text}</p>; }`;
const staticPage = (text) => `${page(text)}
  export const getStaticProps = () => ({ props: { text: "${text}" } });`;

const guard = (name, matcher) => `import { NextResponse } from "next/server";
  export function ${name}(request) {
    const { pathname } = request.nextUrl;
    if (pathname === "/test") {
      const isB = request.cookies.get("group")?.value === "b";
      return isB ? NextResponse.rewrite(new URL("/b", request.url)) : NextResponse.next();
    }
    if (pathname.startsWith("/zone")) {
      const headers = pathname === "/zone/opted-in" ? { "x-selvedge-share": "1" } : {};
      return NextResponse.rewrite(process.env.ZONE_URL, { headers });
    }
    if (pathname === "/logged") return NextResponse.next();
    if (pathname === "/opted-in") return NextResponse.next({ headers: { "x-selvedge-share": "1" } });
    return request.cookies.has("member") ? NextResponse.next() : new Response("Sign in", { status: 401 });
  }
  export const config = { matcher: ${JSON.stringify(matcher)} };`;

const cookie = (key) => [{ type: "cookie", key }];
const STORED = [{ key: "Cache-Control", value: "s-maxage=60" }];

/** The App Router, with `proxy.js` on Node.js. */
export const APP_ROUTER = {
  "next.config.mjs": `export default {
    headers: () => [{ source: "/members/:file.txt", headers: ${JSON.stringify(STORED)} }],
    rewrites: () => ({ beforeFiles: ${JSON.stringify([
      { source: "/old-shop", destination: "/shop" },
      { source: "/sale/:page", destination: "/:page" },
      { source: "/news/:slug", destination: "/posts/:slug" },
      { source: "/shop", has: cookie("beta"), destination: "/b" },
      { source: "/guide", has: [{ type: "header", key: "X-Edition" }], destination: "/b" },
      { source: "/open", has: [{ type: "query", key: "b" }], destination: "/b" },
    ])} }),
  };`,
  "proxy.js": guard("proxy", [
    ...["/members/:path*", "/test", "/logged", "/opted-in", "/zone/:path*"],
    { source: "/gated", missing: cookie("member") },
  ]),
  "app/layout.js": "export default ({ children }) => <html><body>{children}</body></html>;",
  "app/members/page.js": page("for members"),
  "app/members/feed/route.js": `export const GET = () =>
    new Response("for members", { headers: { "vercel-cdn-cache-control": "max-age=60" } });`,
  "public/members/list.txt": "for members",
  "app/gated/page.js": page("for members"),
  "app/b/page.js": page("variant b"),
  ...Object.fromEntries(
    ["open", "posts/first", "test", "shop", "guide", "logged", "opted-in"].map((name) => [
      `app/${name}/page.js`,
      page("variant a"),
    ]),
  ),
};

/** The Pages Router, with `middleware.js` on the edge runtime, and all that moves its paths and files. */
export const PAGES_ROUTER = {
  "next.config.js": `module.exports = {
    basePath: "/docs",
    distDir: "built",
    trailingSlash: true,
    redirects: () => ${JSON.stringify([
      { source: "/account/", missing: cookie("member"), destination: "/open/", permanent: false },
    ])},
    rewrites: () => [{ source: "/news/:slug/", destination: "/posts/:slug/" }],
    i18n: { locales: ["en", "fr"], defaultLocale: "en" },
    cacheHandler: process.env.HANDLER,
  };`,
  "middleware.js": guard("middleware", [
    "/members",
    { source: "/gated", missing: cookie("member") },
  ]),
  "pages/index.js": staticPage("home"),
  "pages/open.js": staticPage("for all"),
  "pages/members.js": staticPage("for members"),
  "pages/account.js": staticPage("for members"),
  "pages/gated.js": staticPage("for members"),
  // Each post is what the CMS says. The build has none, and finds that `late` and `later` are missing.
  "pages/posts/[...slug].js": `export default ({ text }) => <p>{text ?? "loading"}</p>;
    export const getStaticPaths = () => ({ paths: ["/posts/late", "/posts/later"], fallback: "blocking" });
    export async function getStaticProps() {
      const post = process.env.CMS_URL && (await fetch(process.env.CMS_URL));
      if (post?.status === 500) throw new Error("The CMS is down");
      return post?.ok ? { props: { text: await post.text() } } : { notFound: true };
    }`,
  "pages/api/revalidate.js": `export default (request, response) =>
    response.revalidate(request.query.path).then(() => response.end(), () => response.status(500).end());`,
  "app/renew/route.js": `import { revalidatePath } from "next/cache";
    export function POST(request) {
      revalidatePath(request.nextUrl.searchParams.get("path"));
      return new Response();
    }`,
};
