import { z } from "zod";
import { formatCount } from "@/lib/protocol/text/counts";

/** A name for people to read, on one line. */
export function displayName(what: string) {
  return z
    .string({ error: `Enter ${what}.` })
    .trim()
    .min(1, `Enter ${what}.`)
    .max(64, "Use at most 64 characters.")
    .regex(/^\P{Cc}*$/u, "Use one line, with no control characters.");
}

export const emailAddress = z
  .string({ error: "Enter an email address." })
  .trim()
  .toLowerCase()
  .pipe(z.email("Enter an email address.").max(254));

export function wholeNumber(least: number, most: number) {
  const rule = `Use a whole number from ${least} to ${formatCount(most)}.`;
  return z.int(rule).min(least, rule).max(most, rule);
}
