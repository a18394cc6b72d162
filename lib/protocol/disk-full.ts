import { errorCode, errorMessage, SelvedgeError } from "./errors";

/** The system's codes, PostgreSQL's and Selvedge's own. */
const CODES = ["ENOSPC", "EDQUOT", "53100", "disk_full"];

export function diskFull(disk = "The server's disk"): SelvedgeError {
  return new SelvedgeError("disk_full", `${disk} is full. Free some space, and try again.`);
}

export function isDiskFull(error: unknown): boolean {
  // Prisma gives PostgreSQL's code only in its message.
  return CODES.includes(errorCode(error) ?? "") || errorMessage(error).includes("Code: `53100`");
}
