const PAGE = "text/html,application/xhtml+xml,application/xml;q=0.9";

/** What six common clients send when they ask for a page. No two have the same pair. */
export const CLIENTS = {
  chrome: {
    accept: `${PAGE},image/avif,image/webp,image/apng,*/*;q=0.8,application/signed-exchange;v=b3;q=0.7`,
    "accept-encoding": "gzip, deflate, br, zstd",
  },
  firefox: { accept: `${PAGE},*/*;q=0.8`, "accept-encoding": "gzip, deflate, br, zstd" },
  safari: { accept: `${PAGE},*/*;q=0.8`, "accept-encoding": "gzip, deflate, br" },
  curl: { accept: "*/*" },
  fetch: { accept: "*/*", "accept-encoding": "gzip, deflate" },
  crawler: {
    accept: "text/html,application/xhtml+xml,application/signed-exchange;v=b3,*/*;q=0.8",
    "accept-encoding": "gzip, deflate, br",
  },
};
