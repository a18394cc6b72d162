"use client";

import { keepPreviousData, useQuery } from "@tanstack/react-query";
import { ApiError, fetchApi } from "@/components/hooks/fetch-api";
import { useSettled } from "@/components/hooks/use-settled";
import { Badge } from "@/components/ui/badge";
import { TextField } from "@/components/ui/field";
import type { RuleExample } from "@/lib/protocol/routing/example";
import { Captures } from "./captures";
import type { RuleValues } from "./rule-form";

interface PreviewInput {
  route: RuleValues;
  path: string;
}

interface RulePreview {
  /** Absent while the rule is not complete. */
  example?: RuleExample;
  /** By the route's field, and `path` for the path that is tried. */
  errors: Record<string, string | undefined>;
  /** Why it could not be checked at all. */
  failure?: string;
}

/** While typing, only a field that was filled in shows its error. */
async function preview(
  project: string,
  input: PreviewInput,
  signal: AbortSignal,
): Promise<RulePreview> {
  try {
    const example = await fetchApi<RuleExample>(
      `/projects/${project}/routes/preview`,
      {},
      input,
      signal,
    );
    const mistakes = example.warnings.filter(({ isMinor }) => !isMinor).reverse();
    return {
      example,
      errors: Object.fromEntries(mistakes.map(({ field, message }) => [field, message])),
    };
  } catch (error) {
    const fields = error instanceof ApiError && error.failure.fields;
    if (!fields) throw error;
    const { src, dest } = input.route.route;
    return {
      errors: {
        src: src ? fields["route.route.src"] : undefined,
        dest: dest ? fields["route.route.dest"] : undefined,
        path: fields.path,
      },
    };
  }
}

/** Checks a rule and tries it on a path whenever typing pauses. */
export function useRulePreview(project: string, rule: RuleValues, path: string): RulePreview {
  const input: PreviewInput = { route: { ...rule, name: "Preview", description: "" }, path };
  const settled = useSettled(JSON.stringify(input));
  const { data, error } = useQuery({
    queryKey: ["rule-preview", project, settled],
    queryFn: ({ signal }) => preview(project, JSON.parse(settled), signal),
    placeholderData: keepPreviousData,
    retry: false,
    gcTime: 0,
  });
  return error ? { errors: {}, failure: error.message } : (data ?? { errors: {} });
}

/** A request, and what the edge's own engine made of it. */
export function ExampleView({ request, matched, outcome, captures }: RuleExample) {
  return (
    <div className="flex items-start gap-2">
      <Badge tone={matched ? "good" : "neutral"}>{matched ? "Matches" : "No match"}</Badge>
      <div className="wrap-anywhere min-w-0 pt-0.5">
        <p className="font-mono text-ink text-xs leading-5">{request.join(" · ")}</p>
        {outcome.map((line, index) => (
          <p key={index}>{line}</p>
        ))}
        <Captures captures={captures} />
      </div>
    </div>
  );
}

interface SampleMatchProps extends RulePreview {
  path: string;
  onPath(path: string): void;
}

export function SampleMatch({ path, onPath, example, errors, failure }: SampleMatchProps) {
  return (
    <div className="flex flex-col gap-2.5 rounded-lg border bg-canvas p-3">
      <TextField
        label="Try it on"
        code
        placeholder={example?.path ?? "/some/path"}
        value={path}
        onChange={(event) => onPath(event.target.value)}
        // Enter here means "try it", which typing has already done.
        onKeyDown={(event) => event.key === "Enter" && event.preventDefault()}
        enterKeyHint="done"
        error={errors.path}
      />
      <div role="status" className="min-h-5.5 text-[13px] text-muted">
        {example ? (
          <ExampleView {...example} />
        ) : failure ? (
          "The rule cannot be tried just now. It is checked again when you stage it."
        ) : (
          "Complete the rule to see what it does. Its conditions are taken as met."
        )}
      </div>
    </div>
  );
}
