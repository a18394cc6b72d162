import { z } from "zod";
import type { Draft } from "@/lib/protocol/routing/draft";
import { syntaxSchema } from "@/lib/protocol/routing/route";

const optional = <Schema extends z.ZodType>(schema: Schema) =>
  schema.nullish().transform((value) => value ?? undefined);

/** Lenient about what is left out, as both models and Vercel's CLI are. The rule that it becomes is checked in full. */
export const draftSchema: z.ZodType<Draft> = z.object({
  name: z.string().default("Rule"),
  description: z.string().default(""),
  pathCondition: z.object({ value: z.string(), syntax: syntaxSchema }),
  conditions: optional(
    z.array(
      z.object({
        field: z.enum(["host", "header", "cookie", "query"]),
        operator: z.enum(["eq", "contains", "re", "exists"]),
        key: optional(z.string()),
        value: optional(z.string()),
        missing: z.boolean().default(false),
      }),
    ),
  ),
  actions: z.array(
    z.object({
      type: z.enum(["rewrite", "redirect", "set-status", "modify"]),
      subType: optional(
        z.enum(["response-headers", "transform-request-header", "transform-request-query"]),
      ),
      dest: optional(z.string()),
      status: optional(z.int()),
      headers: optional(
        z.array(
          z.object({
            key: z.string(),
            value: optional(z.string()),
            op: z.enum(["set", "append", "delete"]),
          }),
        ),
      ),
    }),
  ),
});
