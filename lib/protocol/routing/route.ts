import { z } from "zod";
import { LIMITS } from "../limits";

const text = z
  .string()
  .max(LIMITS.routeCharacters, `Use at most ${LIMITS.routeCharacters} characters.`);

const keyOperators = {
  eq: z.union([text, z.number()]).optional(),
  neq: text.optional(),
  pre: text.optional(),
  suf: text.optional(),
  inc: z.array(text).max(100).optional(),
  ninc: z.array(text).max(100).optional(),
  gt: z.number().optional(),
  gte: z.number().optional(),
  lt: z.number().optional(),
  lte: z.number().optional(),
};

const operatorsSchema = z.object({ ...keyOperators, re: text.optional() });
export type Operators = z.infer<typeof operatorsSchema>;

const conditionSchema = z.object({
  type: z.enum(["host", "header", "cookie", "query"]),
  key: text.optional(),
  /** A string is a regular expression over the whole value. Without a value the key need only be there. */
  value: z.union([text, operatorsSchema]).optional(),
});
export type Condition = z.infer<typeof conditionSchema>;

const env = z.array(z.string().max(256)).max(LIMITS.routeVariables).optional();

const transformSchema = z.object({
  type: z.enum(["request.headers", "request.query", "response.headers", "request.path"]),
  op: z.enum(["set", "append", "delete"]),
  target: z.object({ key: z.union([text, z.object(keyOperators)]).optional() }).optional(),
  args: z.union([text, z.array(text).max(100)]).optional(),
  env,
});
export type Transform = z.infer<typeof transformSchema>;

const conditions = z
  .array(conditionSchema)
  .max(LIMITS.routeConditions, `Use at most ${LIMITS.routeConditions} conditions.`)
  .optional();

/** The shape of Vercel's `route` object. `compileRoute` checks what a shape cannot. */
export const routeSchema = z.object({
  src: text.min(1, "Enter a path."),
  dest: text.optional(),
  status: z
    .int()
    .min(200, "Use a status from 200 to 999.")
    .max(999, "Use a status from 200 to 999.")
    .optional(),
  headers: z.record(z.string().max(256), z.string().max(LIMITS.routeHeaderCharacters)).optional(),
  has: conditions,
  missing: conditions,
  transforms: z.array(transformSchema).max(LIMITS.routeEdits).optional(),
  env,
  caseSensitive: z.boolean().optional(),
  respectOriginCacheControl: z.boolean().optional(),
  /** It is stored with the status 403, which is all that an earlier release reads. */
  mitigate: z
    .object({
      action: z.literal(
        "deny",
        'Selvedge serves no challenge. It enforces only "deny", and this route would be left open.',
      ),
    })
    .optional(),
});
export type Route = z.infer<typeof routeSchema>;

/** What only a deployment's routes have. */
export const flowSchema = z.object({
  continue: z.boolean().optional(),
  check: z.boolean().optional(),
  methods: z.array(z.string()).optional(),
  /** Its `dest` names a function, so routing ends there and the origin gets the path as it was. */
  toFunction: z.boolean().optional(),
});
export type Flow = z.infer<typeof flowSchema>;

/** `src` is a regular expression. Routes after the `filesystem` marker apply only where no file does. */
export const deploymentRouteSchema = z.union([
  z.object({ handle: z.literal("filesystem") }),
  routeSchema.extend(flowSchema.shape),
]);
export type DeploymentRoute = z.infer<typeof deploymentRouteSchema>;

export const syntaxSchema = z.enum(["equals", "path-to-regexp", "regex"]);
export type Syntax = z.infer<typeof syntaxSchema>;

export const ruleSchema = z.object({
  id: z.string(),
  name: z.string(),
  description: z.string().optional(),
  enabled: z.boolean(),
  srcSyntax: syntaxSchema,
  route: routeSchema,
});
export type Rule = z.infer<typeof ruleSchema>;

/** A project's routing rules. A part that is absent has not changed. */
export const rulesConfigSchema = z.object({
  projectId: z.string(),
  live: z.array(ruleSchema).optional(),
  staged: z
    .object({
      hostname: z.string(),
      rules: z.array(ruleSchema),
      /** It runs with preview's variables, since it could send production's anywhere. */
      restricted: z.boolean().optional(),
    })
    .nullable()
    .optional(),
  /**
   * The hash of the project's `LiveFirewall` in the store of redirect tables, or null for none. It is here because
   * the control planes of the first releases cannot read a log that has a new kind of change.
   */
  firewall: z.string().nullable().optional(),
});
export type RulesConfig = z.infer<typeof rulesConfigSchema>;
