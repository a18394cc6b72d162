import { z } from "zod";
import { isUniqueViolation } from "@/lib/control/base/db/client";
import { fieldError } from "@/lib/protocol/errors";

export const projectNameInput = z
  .string({ error: "Enter a name for the project." })
  .trim()
  .min(1, "Enter a name for the project.")
  .max(100, "Use at most 100 characters.")
  .regex(
    /^[a-z0-9][a-z0-9._-]*$/,
    "Start with a letter or digit, and use only lower-case letters, digits, ., - and _.",
  )
  .refine((name) => !name.startsWith("prj_"), "Only ids start with prj_.");

export function explainTakenName(error: unknown): never {
  throw isUniqueViolation(error)
    ? fieldError("conflict", "name", "The team already has a project with this name.")
    : error;
}
