import { errorCode, errorMessage } from "@/lib/protocol/errors";
import type { Prisma, PrismaClient } from "./generated/client";

export type Database = PrismaClient;

/** A transaction's client, the only one to use inside it. On PGlite the outer client would wait for it for ever. */
export type Transaction = Prisma.TransactionClient;

export function isUniqueViolation(error: unknown): boolean {
  return errorCode(error) === "P2002";
}

export const CONNECTION_SILENT = "The connection to the database went silent";

/** Prisma's codes for a server that cannot be reached, a socket that timed out, and one that was closed. */
const LOST_CODES = ["P1001", "P1008", "P1017"];
/** A raw query has one code for all failures, and `pg`'s own errors have none. 57P01 to 57P03 are a server that is stopping or starting. */
const LOST_MESSAGES = new RegExp(
  `${CONNECTION_SILENT}|Can't reach database server|Server has closed the connection|Connection terminated|is not queryable|timeout exceeded when trying to connect|Code: \`57P0[1-3]\``,
);

/** Whether the connection to the database failed, and not the statement, which may or may not have been carried out. */
export function isDatabaseLost(error: unknown): boolean {
  return LOST_CODES.includes(errorCode(error) ?? "") || LOST_MESSAGES.test(errorMessage(error));
}
