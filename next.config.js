import c from "./next.config.mjs";
export default {
  ...c,
  experimental: {
    ...c.experimental,
    turbopackFileSystemCacheForBuild: true,
    turbopackSourceMaps: false,
    turbopackMinify: false,
  },
  turbopack: {
    rules: { "*.ttf": { loaders: ["/tmp/wt/alerts/node_modules/.ttf-loader.cjs"], as: "*.js" } },
  },
};
