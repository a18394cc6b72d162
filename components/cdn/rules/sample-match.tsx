"use client";

import { keepPreviousData, useQuery } from "@tanstack/react-query";
import { previewRuleAction } from "@/app/actions/rules";
import { useSettled } from "@/components/hooks/use-settled";
import { Badge } from "@/components/ui/badge";
import { TextField } from "@/components/ui/field";
import type { RulePreview } from "@/lib/control/cdn/rules/preview-rule";
import { describeDestination } from "@/lib/protocol/routing/describe";
import { Captures } from "./captures";

/** Checks a rule and tries it on a path whenever typing pauses. */
export function useRulePreview(project: string, route: object, path: string) {
  const typed = JSON.stringify({
    project,
    route: { ...route, name: "Preview", description: "" },
    path,
  });
  const settled = useSettled(typed);
  return useQuery({
    queryKey: ["rule-preview", settled],
    queryFn: () => previewRuleAction(JSON.parse(settled)),
    placeholderData: keepPreviousData,
    staleTime: Number.POSITIVE_INFINITY,
  }).data;
}

interface SampleMatchProps {
  path: string;
  onPath(path: string): void;
  /** Absent while the rule is not complete. */
  preview?: RulePreview;
}

export function SampleMatch({ path, onPath, preview }: SampleMatchProps) {
  return (
    <div className="flex flex-col gap-2.5 rounded-lg border bg-canvas p-3">
      <TextField
        label="Try it on"
        code
        placeholder={preview?.path ?? "/some/path"}
        value={path}
        onChange={(event) => onPath(event.target.value)}
      />
      <div role="status" className="flex min-h-5.5 items-start gap-2 text-[13px] text-muted">
        {preview ? (
          <>
            <Badge tone={preview.matched ? "good" : "neutral"}>
              {preview.matched ? "Matches" : "No match"}
            </Badge>
            <div className="wrap-anywhere min-w-0 pt-0.5">
              {preview.matched ? describeDestination(preview.destination) : preview.note}
              <Captures captures={preview.captures} />
            </div>
          </>
        ) : (
          "Complete the rule to see what it does. Its conditions are taken as met."
        )}
      </div>
    </div>
  );
}
