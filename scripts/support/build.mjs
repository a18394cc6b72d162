import { existsSync, readdirSync, rmdirSync, rmSync, writeFileSync } from "node:fs";
import { root, runTool, toStderr } from "./run.mjs";
import { whenChanged } from "./stamp.mjs";

const INPUTS = [
  "app",
  "components",
  "examples",
  "lib",
  "prisma",
  "public",
  "scripts/support",
  "instrumentation-client.ts",
  "next.config.mjs",
  "postcss.config.mjs",
  "package.json",
  "package-lock.json",
];

/**
 * Splitting keeps the server's code out of what a client command loads.
 * @type {import("esbuild").BuildOptions}
 */
export const bundle = {
  absWorkingDir: root,
  entryPoints: { cli: "lib/host/commands/main.ts", edge: "lib/edge/server/main.ts" },
  outdir: "dist",
  bundle: true,
  splitting: true,
  packages: "external",
  platform: "node",
  target: "node20",
  format: "esm",
  logLevel: "warning",
};

/**
 * What runs in other people's programs. `--require` and Playwright need CommonJS.
 * @type {import("esbuild").BuildOptions}
 */
export const adapters = {
  ...bundle,
  entryPoints: {
    app: "lib/adapters/app.ts",
    provider: "lib/adapters/provider.ts",
    testing: "lib/adapters/testing/index.ts",
  },
  outExtension: { ".js": ".cjs" },
  splitting: false,
  format: "cjs",
};

export function generateClient() {
  return whenChanged(
    "lib/control/base/db/generated/.generated",
    ["prisma/schema.prisma", "prisma/models", "package-lock.json"],
    () => {
      // Generating never uses the native engine, but tries to download it unless this names a file.
      const env = {
        PRISMA_SCHEMA_ENGINE_BINARY: process.execPath,
        ...process.env,
        CHECKPOINT_DISABLE: "1",
      };
      runTool("prisma/build/index.js", ["generate", "--no-hints"], { ...toStderr, env });
    },
  );
}

/** In a container or in CI, Next.js makes `cache` in its working folder for telemetry, even when that is off. */
export function removeEmptyCache() {
  const folder = `${root}cache`;
  if (existsSync(folder) && readdirSync(folder).length === 0) rmdirSync(folder);
}

/** Builds the dashboard, the CLI and the edge, if anything that goes into them has changed. */
export function build() {
  if (!existsSync(`${root}.next/BUILD_ID`)) rmSync(`${root}dist/.built`, { force: true });
  return whenChanged("dist/.built", INPUTS, async () => {
    console.error("Building…");
    await generateClient();
    rmSync(`${root}dist`, { recursive: true, force: true });
    const esbuild = await import("esbuild");
    await esbuild.build(bundle);
    await esbuild.build(adapters);
    await esbuild.stop();
    await (await import("./empty-database.mjs")).packEmptyDatabase(
      `${root}dist/empty-database.tgz`,
    );
    const { answerSchemas } = await import("./answer-schemas.mjs");
    writeFileSync(`${root}dist/answers.json`, JSON.stringify(answerSchemas()));
    // A Turbopack build reaches its packages through symbolic links, which `npm pack` drops.
    const env = {
      ...process.env,
      NODE_ENV: /** @type {const} */ ("production"),
      NEXT_TELEMETRY_DISABLED: "1",
    };
    runTool("next/dist/bin/next", ["build", "--webpack"], { ...toStderr, env });
    removeEmptyCache();
  });
}
