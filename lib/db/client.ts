import { errorCode } from "@/lib/protocol/errors";
import type { Prisma, PrismaClient } from "./generated/client";

export type Database = PrismaClient;

/** Inside a transaction use only this. On PGlite the outer client would wait for it for ever. */
export type Transaction = Prisma.TransactionClient;

export function isUniqueViolation(error: unknown): boolean {
  return errorCode(error) === "P2002";
}
