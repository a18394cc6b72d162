"use client";

import { WandSparkles } from "lucide-react";
import { routeAction } from "@/components/hooks/fetch-api";
import { useAction } from "@/components/hooks/use-action";
import { Button } from "@/components/ui/button";
import { TextField } from "@/components/ui/field";
import { Form } from "@/components/ui/form";
import type { Drafted } from "@/lib/control/cdn/rules/drafts/draft-rule";
import type { Draft } from "@/lib/protocol/routing/draft";
import { ExampleView } from "./sample-match";

interface DescribeBoxProps {
  projectId: string;
  /** Whether the form still holds the last draft, so that its example is true. */
  isCurrent: boolean;
  onDraft(draft: Draft): void;
}

/** Fills the editor in from a sentence. Nothing is staged until the rule is saved. */
export function DescribeBox({ projectId, isCurrent, onDraft }: DescribeBoxProps) {
  const { run, pending, result, errors, formError } = useAction(
    routeAction<Drafted>(`/projects/${projectId}/routes/generate`),
    {
      fields: ["prompt"],
      refresh: false,
      onSuccess: (answer) => "route" in answer && onDraft(answer.route),
    },
  );
  return (
    <Form onSubmit={run} className="mb-5 border-y bg-canvas px-5 py-4">
      <div className="flex items-start gap-2">
        <TextField
          label="Describe it"
          name="prompt"
          autoComplete="off"
          className="flex-1"
          placeholder="redirect /blog/* to /news/* permanently"
          error={
            errors.prompt ?? formError ?? (result && "error" in result ? result.error : undefined)
          }
        />
        <Button type="submit" pending={pending} className="mt-6">
          <WandSparkles /> Fill in
        </Button>
      </div>
      <div role="status" aria-label="Example" className="text-[13px] text-muted">
        {isCurrent && result && "example" in result && (
          <>
            <p className="mt-3 mb-1.5">Check that this is what you meant. For example:</p>
            <ExampleView {...result.example} />
          </>
        )}
      </div>
    </Form>
  );
}
