import { createRequire } from "node:module";

const { dependencies } = createRequire(import.meta.url)("./package.json");

/** The content security policy differs with each response, so the host sets it. */
const SECURITY_HEADERS = {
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
  experimental: {
    optimizePackageImports: ["radix-ui"],
    // A `webpack` function turns the build's worker off unless it is asked for.
    webpackBuildWorker: true,
    serverMinification: false,
    preloadEntriesOnStart: false,
  },
  // What is installed with Selvedge need not be bundled, which would take most of a build.
  serverExternalPackages: Object.keys(dependencies).filter((name) => !/^(next|react)/.test(name)),
  outputFileTracingExcludes: { "next-server": ["**/*"] },

  webpack(config, { dev }) {
    // The fonts of invoices are bundled, as Vite bundles them for the tests.
    // Not "asset/inline", which refuses the file name that Next.js sets for every asset.
    const inline = { type: "asset", parser: { dataUrlCondition: () => true } };
    config.module.rules.push({ test: /\.ttf$/, resourceQuery: /inline/, ...inline });
    if (dev) return config;
    // The cache, and the tracing of files for a standalone output, would each add a fifth to a build.
    const isWanted = (/** @type {object} */ plugin) =>
      plugin?.constructor.name !== "TraceEntryPointsPlugin";
    return { ...config, cache: false, plugins: config.plugins.filter(isWanted) };
  },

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
      // It would pass for the name of a version.
      { source: "/security/firewall/config/generate-rule", destination: "/api/selvedge/not-found" },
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
