import { readFileSync } from "node:fs";

const migration = readFileSync("prisma/migrations/0008_invoice_sums/migration.sql", "utf8");

/** The migration's own statement, for invoices that were written straight to their table. */
export const SUM_INVOICES = migration.slice(migration.indexOf('INSERT INTO "InvoiceSum"'));
