/** One connection, inside a transaction. */
export interface Sql {
  /** Runs any number of statements. */
  exec(sql: string): Promise<unknown>;
  query<Row>(sql: string, parameters?: string[]): Promise<{ rows: Row[] }>;
}

/** Runs work that cannot go through Prisma, because it must suit the schema of any version. It has no time limit, and its zone is UTC. */
export type Transact = <Value>(work: (sql: Sql) => Promise<Value>) => Promise<Value>;

/** The database's time, as columns hold it. A bare `now()` would be read in the session's zone, which can be any. */
export const NOW = "(now() AT TIME ZONE 'UTC')";

export function identifier(name: string): string {
  return `"${name.replaceAll('"', '""')}"`;
}
