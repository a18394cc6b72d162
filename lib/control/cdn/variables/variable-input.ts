import { z } from "zod";
import { TARGETS } from "./targets";

const MAX_VALUE_BYTES = 64 * 1024;

export const targetInput = z.enum(TARGETS, "Use production, preview or development.");

export const variableInput = z.object({
  key: z
    .string({ error: "Enter a name." })
    .trim()
    .min(1, "Enter a name.")
    .max(256, "Use at most 256 characters.")
    .regex(/^[A-Za-z_]\w*$/, "Use only letters, digits and _, and do not start with a digit."),
  value: z
    .string({ error: "Enter a value." })
    .refine((value) => Buffer.byteLength(value) <= MAX_VALUE_BYTES, "Use at most 64 kB."),
  type: z
    .enum(["plain", "encrypted", "sensitive"], "Use plain, encrypted or sensitive.")
    .optional(),
  /** With `secret`, Vercel's other way to say sensitive. */
  visibility: z.string().optional(),
  target: z.preprocess(
    (target) => (typeof target === "string" ? [target] : target),
    z
      .array(targetInput, "Choose at least one environment.")
      .min(1, "Choose at least one environment."),
  ),
  // Dropping the branch in silence would give the value to every preview.
  gitBranch: z.literal([null, ""], "Selvedge has no branches, so leave the branch out.").optional(),
});
export type VariableInput = z.infer<typeof variableInput>;
