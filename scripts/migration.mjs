/**
 * `npm run migration -- NAME` writes the migration that brings the database up to the schema.
 * With `--check` it fails if one is missing. Prisma's wasm engine does this with no server or download.
 */
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { PGlite } from "@electric-sql/pglite";
import { bindMigrationAwareSqlAdapterFactory } from "@prisma/driver-adapter-utils";
import { PrismaPGlite } from "pglite-prisma-adapter";
import { root } from "./support/run.mjs";

const name = process.argv[2] ?? "";
if (!/^(--check|[a-z][a-z0-9_]*)$/.test(name)) {
  console.error("Usage: npm run migration -- <name_in_snake_case> | --check");
  process.exit(2);
}

const folder = `${root}prisma/migrations`;
const existing = readdirSync(folder).sort();
const database = await PGlite.create();
for (const migration of existing)
  await database.exec(readFileSync(`${folder}/${migration}/migration.sql`, "utf8"));

// The package's own entry point imports the wasm file as a module, which Node.js 20 cannot.
const glue = await import(import.meta.resolve("@prisma/schema-engine-wasm/schema_engine_bg"));
const wasm = readFileSync(
  new URL("schema_engine_bg.wasm", import.meta.resolve("@prisma/schema-engine-wasm")),
);
const { instance } = await WebAssembly.instantiate(wasm, { "./schema_engine_bg.js": glue });
glue.__wbg_set_wasm(instance.exports);
/** @type {(() => void) | undefined} */ (instance.exports.__wbindgen_start)?.();

const models = readdirSync(`${root}prisma/models`).map((file) => `models/${file}`);
const files = ["schema.prisma", ...models].map((path) => ({
  path,
  content: readFileSync(`${root}prisma/${path}`, "utf8"),
}));
const adapter = bindMigrationAwareSqlAdapterFactory(new PrismaPGlite(database));
const engine = await glue.SchemaEngine.new(
  { datamodels: files.map(({ path, content }) => [path, content]) },
  () => {},
  adapter,
);
/** @type {{ exitCode: number, stdout: string }} */
const { exitCode, stdout: sql } = await engine.diff({
  from: { tag: "schemaDatasource", files, configDir: "." },
  to: { tag: "schemaDatamodel", files },
  script: true,
  exitCode: true,
  filters: { externalTables: [], externalEnums: [] },
});

if (exitCode === 0) {
  console.log("The migrations match the schema.");
} else if (name === "--check") {
  console.error(
    `The schema has changes that no migration makes. Run: npm run migration -- <name>\n\n${sql}`,
  );
  process.exit(1);
} else {
  const target = `${folder}/${String(existing.length + 1).padStart(4, "0")}_${name}`;
  mkdirSync(target);
  writeFileSync(`${target}/migration.sql`, `${sql.trimEnd()}\n`);
  console.log(`Wrote ${target}/migration.sql`);
}
process.exit(0);
