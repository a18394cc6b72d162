/** One connection, inside a transaction. */
export interface Sql {
  /** Runs any number of statements. */
  exec(sql: string): Promise<unknown>;
  query<Row>(sql: string, parameters?: string[]): Promise<{ rows: Row[] }>;
}

/** Runs work that cannot go through Prisma, because it must suit the schema of any version. */
export type Transact = <Value>(work: (sql: Sql) => Promise<Value>) => Promise<Value>;

export function identifier(name: string): string {
  return `"${name.replaceAll('"', '""')}"`;
}
