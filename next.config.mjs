const SECURITY_HEADERS = {
  "content-security-policy":
    "frame-ancestors 'none'; base-uri 'none'; form-action 'self'; object-src 'none'",
  "referrer-policy": "same-origin",
  "x-content-type-options": "nosniff",
};

/** @type {import("next").NextConfig} */
export default {
  poweredByHeader: false,
  agentRules: false,
  devIndicators: false,
  allowedDevOrigins: ["127.0.0.1"],
  images: { unoptimized: true },
  // `npm test` runs the type checker, so a first `npm start` need not wait for it.
  typescript: { ignoreBuildErrors: true },
  experimental: { optimizePackageImports: ["radix-ui"] },

  headers: async () => [
    {
      source: "/:path*",
      headers: Object.entries(SECURITY_HEADERS).map(([key, value]) => ({ key, value })),
    },
  ],

  rewrites: async () => ({
    beforeFiles: [
      // Vercel's clients call one resource under several versions, or none.
      { source: "/:version(v\\d+)/:path+", destination: "/:path+" },
      // Providers call the API at `vercel.com/api` too, and know older names for two of its paths.
      { source: "/api/:version(v\\d+)/:path+", destination: "/:path+" },
      {
        source: "/integrations/marketplace/installations/:path+",
        destination: "/installations/:path+",
      },
      {
        source: "/installations/:path+/experimentation/global-config",
        destination: "/installations/:path+/experimentation/edge-config",
      },
      // Vercel's documentation spells the purge calls differently from its clients.
      {
        source: "/edge-cache/:verb(invalidate|dangerously-delete)-by-tag",
        destination: "/edge-cache/:verb-by-tags",
      },
      {
        source: "/edge-cache/:verb(invalidate|dangerously-delete)-by-source-image",
        destination: "/edge-cache/:verb-by-src-images",
      },
    ],
    fallback: [
      {
        source: "/:path*",
        missing: [{ type: "header", key: "accept", value: ".*text/html.*" }],
        destination: "/api/selvedge/not-found",
      },
    ],
  }),
};
