import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { startPostgres } from "./postgres";

/** Gives the run a PostgreSQL server and a scratch folder, and removes both afterwards. */
export default async function setup({ provide }) {
  const postgres = await startPostgres();
  const scratch = mkdtempSync(join(tmpdir(), "selvedge-test-"));
  provide("postgresUrl", postgres.url);
  provide("scratch", scratch);
  return async () => {
    await postgres.stop();
    rmSync(scratch, { recursive: true, force: true });
  };
}
