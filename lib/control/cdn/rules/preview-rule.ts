import { z } from "zod";
import { projectInput, requireProject } from "@/lib/control/accounts/teams/access";
import type { Context } from "@/lib/control/base/context";
import { parseInput } from "@/lib/control/base/parse-input";
import { fieldError } from "@/lib/protocol/errors";
import { decodeHeader } from "@/lib/protocol/http/headers";
import { encodeComponent, joinTarget } from "@/lib/protocol/http/url-text";
import { LIMITS } from "@/lib/protocol/limits";
import { examplePath } from "@/lib/protocol/pattern/examples";
import type { CompiledRoute } from "@/lib/protocol/routing/compile-route";
import {
  describeCondition,
  describeDestination,
  describeTransform,
} from "@/lib/protocol/routing/describe";
import type { Edit } from "@/lib/protocol/routing/edits";
import type { RuleExample } from "@/lib/protocol/routing/example";
import type { Resolution, Step } from "@/lib/protocol/routing/resolution";
import { resolve } from "@/lib/protocol/routing/resolve";
import type { Route, Transform } from "@/lib/protocol/routing/route";
import { listDeploymentRoutes, listRules } from "@/lib/protocol/routing/route-list";
import { NOT_A_URL, typedUrl } from "@/lib/protocol/routing/typed-address";
import { type RuleChecker, ruleChecker } from "./check-rules";
import { maskVariables } from "./load-routing";
import { ruleInput } from "./rule-input";
import { sampleRequest } from "./sample-requests";

const ANY_HOST = "example.invalid";

export const previewRuleInput = z.object({
  ...projectInput,
  route: ruleInput,
  /** A path or a URL. Without it, a path that the rule matches is made up. */
  path: z.string().trim().max(LIMITS.urlBytes).default(""),
});

/** It has each query parameter that the rule deletes, so that the deletion shows. */
function exampleTarget({ transforms = [] }: Route, { program }: CompiledRoute): string {
  const deleted = transforms.flatMap(({ type, op, target, args = "example" }) =>
    type === "request.query" && op === "delete" && typeof target?.key === "string"
      ? `${encodeComponent(target.key)}=${encodeComponent([args].flat()[0] ?? "")}`
      : [],
  );
  return joinTarget(examplePath(program) ?? "/", deleted.join("&"));
}

function describeOutcome({
  destination,
  requestEdits,
  ruleEdits,
  cacheable,
}: Resolution): string[] {
  const changes = (type: Transform["type"], edits: Edit[]) =>
    edits.map(
      ({ op, key, values }) =>
        `and will ${describeTransform({ type, op, target: { key }, args: values.map(decodeHeader) })}`,
    );
  return [
    describeDestination(destination),
    ...changes("request.headers", requestEdits),
    ...changes("response.headers", ruleEdits),
    ...(cacheable ? [] : ["and will skip the cache"]),
  ];
}

/** Checks a rule, and runs it alone through the edge's engine, in a request that meets its conditions. */
export function tryRule(
  checker: RuleChecker,
  input: z.output<typeof ruleInput>,
  typed = "",
): RuleExample {
  const rule = checker.toRule(input, "preview", "route");
  const rules = listRules([{ ...rule, enabled: true }]);
  const { route } = rules.all[0] as (typeof rules.all)[number];
  const url = typed ? typedUrl(typed, `http://${ANY_HOST}`) : undefined;
  if (url === null) throw fieldError("bad_request", "path", NOT_A_URL);
  const path = url ? url.pathname + url.search : exampleTarget(rule.route, route);
  const request = sampleRequest(route, path, ANY_HOST);
  if (url && url.hostname !== ANY_HOST)
    Object.assign(request, { host: url.host, hostname: url.hostname });

  const steps: Step[] = [];
  const table = {
    rules,
    redirects: [],
    deploymentRedirects: [],
    routes: listDeploymentRoutes([]),
    variables: maskVariables(checker.variables?.production ?? new Map()),
  };
  const resolution = resolve(request, table, steps);
  const step = steps.find(({ layer }) => layer === "rules");
  return {
    path,
    request: [
      `${request.method} ${request.target}`,
      ...(request.host === ANY_HOST ? [] : [`host: ${request.host}`]),
      ...Object.entries(request.headers).map(([name, value]) => `${name}: ${value}`),
      ...(rule.route.missing ?? []).map((condition) => describeCondition(condition, true)),
    ],
    matched: step?.matched ?? false,
    outcome: step && !step.matched ? [step.note] : describeOutcome(resolution),
    captures: step?.captures ?? {},
    destination: resolution.destination,
    warnings: checker.warnings().map(({ ruleId: _unsaved, ...mistake }) => mistake),
  };
}

/** Tries a rule that is being written. It stages nothing. */
export async function previewRule(ctx: Context, raw: unknown): Promise<RuleExample> {
  const input = parseInput(previewRuleInput, raw);
  const project = await requireProject(ctx, input, "team:read");
  return tryRule(await ruleChecker(ctx, project), input.route, input.path);
}
