"use client";

import { WandSparkles } from "lucide-react";
import { draftRuleAction } from "@/app/actions/rules";
import { useAction } from "@/components/hooks/use-action";
import { Button } from "@/components/ui/button";
import { TextField } from "@/components/ui/field";
import { Form } from "@/components/ui/form";
import type { Draft } from "@/lib/protocol/routing/draft";

/** Fills the editor in from a sentence. Nothing is staged until the rule is saved. */
export function DescribeBox({
  projectId,
  onDraft,
}: {
  projectId: string;
  onDraft(draft: Draft): void;
}) {
  const { run, pending, result, errors, formError } = useAction(draftRuleAction, {
    fields: ["prompt"],
    refresh: false,
    onSuccess: (answer) => "route" in answer && onDraft(answer.route),
  });
  return (
    <Form
      onSubmit={({ prompt }) => run({ project: projectId, prompt })}
      className="mb-5 flex items-start gap-2 border-y bg-canvas px-5 py-4"
    >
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
    </Form>
  );
}
