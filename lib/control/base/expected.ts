import { z } from "zod";
import { SelvedgeError } from "@/lib/protocol/errors";
import { isSame } from "@/lib/protocol/text/same-json";

/** Spread into the schema of an edit or a delete: members of the record, as the caller last saw them. */
export const expectedInput = {
  expected: z
    .record(z.string(), z.unknown())
    .optional()
    .describe("Members of the record as you last saw them. If one has changed, the answer is 409."),
};

/**
 * Refuses a write whose author has not seen the record as it is. Call it under the record's lock.
 * The error carries `current` to the caller, so leave out what they may not read.
 */
export function requireUnchanged(
  what: string,
  expected: object | undefined,
  current: object,
): void {
  const members = new Map(Object.entries(current));
  if (Object.entries(expected ?? {}).every(([name, seen]) => isSame(seen, members.get(name))))
    return;
  throw new SelvedgeError("conflict", `Someone has changed ${what} since you last saw it.`, {
    reason: "changed",
    current,
  });
}
