import { readdirSync } from "node:fs";
import { resolve } from "node:path";
import { listRoutes } from "@/lib/control/http/openapi/list-routes";

/** Imports the files in `app/` whose text or name marks them, so that a new one cannot be missed. */
export async function importFromApp(isWanted) {
  const files = readdirSync("app", { recursive: true, encoding: "utf8" })
    .filter((file) => /\.tsx?$/.test(file))
    .filter(isWanted);
  const modules = {};
  for (const file of files.sort()) modules[file] = await import(resolve("app", file));
  return modules;
}

export async function findRoutes(answers = {}) {
  return listRoutes(await importFromApp((file) => file.endsWith("/route.ts")), answers);
}
