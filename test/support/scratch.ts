import { randomUUID } from "node:crypto";
import { mkdtempSync } from "node:fs";
import { join } from "node:path";
import pg from "pg";
import { inject } from "vitest";

/** An empty folder that is removed when the run ends. */
export function scratchFolder() {
  return mkdtempSync(join(inject("scratch"), "t-"));
}

/** The URL of an empty database on the run's PostgreSQL server. */
export async function scratchDatabase() {
  const name = `test_${randomUUID().replaceAll("-", "")}`;
  const client = new pg.Client(inject("postgresUrl"));
  await client.connect();
  await client.query(`CREATE DATABASE ${name}`);
  await client.end();
  return new URL(name, inject("postgresUrl")).href;
}
