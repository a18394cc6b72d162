import { Prisma } from "@/lib/control/base/db/generated/client";

/** A parsed value for a nullable JSON column: null clears it, and undefined leaves it alone. */
export function jsonColumn(value: object | null | undefined) {
  return value === null ? Prisma.DbNull : (value as Prisma.InputJsonObject | undefined);
}
