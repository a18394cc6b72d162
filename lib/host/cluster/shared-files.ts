import { createReadStream } from "node:fs";
import { readdir } from "node:fs/promises";
import type pg from "pg";
import { NOW, type Sql } from "@/lib/control/base/db/sql";
import { FILE_GRACE_MS, isHash, ReplicaStore } from "@/lib/net/file-store";

const PART_BYTES = 1024 * 1024;

/** The content of a file that a cluster keeps in PostgreSQL. */
export async function* readParts(
  sql: Pick<Sql, "query">,
  store: string,
  hash: string,
): AsyncGenerator<Uint8Array> {
  for (let index = 0; ; index++) {
    const { rows } = await sql.query<{ content: Uint8Array }>(
      `SELECT content FROM "FilePart" WHERE store = $1 AND hash = $2 AND index = ${index}`,
      [store, hash],
    );
    if (!rows[0]) return;
    yield rows[0].content;
  }
}

/**
 * A file store whose files are kept in PostgreSQL, with the folder as a copy, so that they outlive
 * the control plane that received them. It has connections of its own, because it is used by
 * transactions that may hold all of Prisma's.
 */
export class SharedFileStore extends ReplicaStore {
  constructor(
    folder: string,
    private readonly name: string,
    private readonly pool: pg.Pool,
  ) {
    super(folder);
  }

  override async size(hash: string): Promise<number | undefined> {
    await this.fetch(hash);
    return super.size(hash);
  }

  override async put(content: Iterable<Uint8Array> | AsyncIterable<Uint8Array>): Promise<string> {
    const hash = await super.put(content);
    await this.share(hash);
    return hash;
  }

  override async claim(hash: string): Promise<boolean> {
    await this.fetch(hash);
    const isThere = await super.claim(hash);
    if (isThere) await this.share(hash);
    return isThere;
  }

  override async sweep(wanted: ReadonlySet<string>, graceMs = FILE_GRACE_MS): Promise<void> {
    await super.sweep(wanted, graceMs);
    await this.pool.query(
      `DELETE FROM "StoredFile" WHERE store = $1 AND "claimedAt" <= ${NOW} - $2 * interval '1 ms'
         AND hash NOT IN (SELECT unnest($3::text[]))`,
      [this.name, graceMs, [...wanted]],
    );
  }

  /** Shares what the folder held before this control plane became part of a cluster. */
  async shareFolder(): Promise<void> {
    const names = (await readdir(this.folder).catch(() => [])).filter(isHash);
    const { rows } = await this.pool.query<{ hash: string }>(
      `SELECT unnest($2::text[]) AS hash EXCEPT SELECT hash FROM "StoredFile" WHERE store = $1`,
      [this.name, names],
    );
    for (const { hash } of rows) await this.share(hash);
  }

  protected async download(hash: string): Promise<AsyncIterable<Uint8Array> | undefined> {
    const { pool, name } = this;
    const file = await pool.query(`SELECT FROM "StoredFile" WHERE store = $1 AND hash = $2`, [
      name,
      hash,
    ]);
    return file.rowCount ? readParts(pool, name, hash) : undefined;
  }

  private async share(hash: string): Promise<void> {
    const client = await this.pool.connect();
    try {
      await client.query("BEGIN");
      // `xmax` is zero in a row that this statement inserted.
      const { rows } = await client.query<{ isNew: boolean }>(
        `INSERT INTO "StoredFile" (store, hash, "claimedAt") VALUES ($1, $2, ${NOW})
         ON CONFLICT (store, hash) DO UPDATE SET "claimedAt" = ${NOW} RETURNING xmax = 0 AS "isNew"`,
        [this.name, hash],
      );
      const parts = rows[0]?.isNew
        ? createReadStream(this.path(hash), { highWaterMark: PART_BYTES })
        : [];
      let index = 0;
      for await (const part of parts) {
        await client.query(
          `INSERT INTO "FilePart" (store, hash, index, content) VALUES ($1, $2, $3, $4)`,
          [this.name, hash, index++, part],
        );
      }
      await client.query("COMMIT");
      client.release();
    } catch (error) {
      // Closing the connection rolls the transaction back.
      client.release(true);
      throw error;
    }
  }
}
