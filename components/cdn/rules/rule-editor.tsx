"use client";

import { useRouter } from "next/navigation";
import { useState } from "react";
import { addRuleAction, updateRuleAction } from "@/app/actions/rules";
import { useAction } from "@/components/hooks/use-action";
import { announceLive } from "@/components/ui/announce-live";
import { Button } from "@/components/ui/button";
import { Callout } from "@/components/ui/callout";
import { Dialog, DialogBody, DialogFooter } from "@/components/ui/dialog";
import { TextField } from "@/components/ui/field";
import { Form } from "@/components/ui/form";
import { useRefusal } from "@/components/workspace/workspace";
import { isSame } from "@/lib/protocol/routing/diff";
import { type Draft, draftRoute } from "@/lib/protocol/routing/draft";
import type { Rule } from "@/lib/protocol/routing/route";
import { DescribeBox } from "./describe-box";
import {
  ActionFields,
  ConditionFields,
  type FieldsProps,
  ModifyFields,
  PathFields,
} from "./rule-fields";
import { fromForm, NEW_RULE, toForm } from "./rule-form";
import { RuleSummary } from "./rule-summary";
import { SampleMatch, useRulePreview } from "./sample-match";

interface RuleEditorProps {
  projectId: string;
  /** The rule as the page now has it, which a colleague may have changed since the editor opened. */
  rule?: Rule;
  onClose(): void;
}

function stored({ id, name, description, enabled, srcSyntax, route }: Rule): Rule {
  return { id, name, description, enabled, srcSyntax, route };
}

export function RuleEditor({ projectId: project, rule, onClose }: RuleEditorProps) {
  const router = useRouter();
  const [opened] = useState(rule && stored(rule));
  const [form, setForm] = useState(() => toForm(rule ?? NEW_RULE));
  const [path, setPath] = useState("");
  const [submitted, setSubmitted] = useState<string>();
  const { input, paths } = fromForm(form);
  const preview = useRulePreview(project, input, path);
  const action = useAction(opened && rule ? updateRuleAction : addRuleAction, {
    onSuccess(saved) {
      announceLive(`Staged ${form.name}`, saved);
      onClose();
    },
  });

  // While typing, only filled-in fields show their errors. After a submission, all do.
  const live = preview?.ok === false ? (preview.error.fields ?? {}) : {};
  const errors = submitted === JSON.stringify(input) ? action.errors : {};
  const filled: Record<string, string> = { src: form.src, dest: form.dest };
  const fields: FieldsProps = {
    form,
    onChange: (part) => setForm({ ...form, ...part }),
    errorAt: (field) =>
      errors[`route.route.${field}`] ?? (filled[field] ? live[`route.route.${field}`] : undefined),
    rowError: (rowId, field) => errors[[paths.get(rowId), field].filter(Boolean).join(".")],
  };
  const theirs = opened && rule && !isSame(opened, stored(rule)) ? stored(rule) : undefined;
  const isPlaced = Object.keys(action.errors).some((field) =>
    /^route\.(name|description|route\.(src|dest|status|headers\.|(has|missing|transforms)\.\d))/.test(
      field,
    ),
  );
  const problem =
    !isPlaced &&
    !theirs &&
    (errors["route.route.actions"] ?? (submitted === JSON.stringify(input) && action.formError));

  function submit() {
    setSubmitted(JSON.stringify(input));
    // After a conflict the page loads the colleague's version, which is then shown above the button.
    action.run(
      { project, route: input, routeId: opened?.id, expected: theirs ?? opened },
      { onSuccess: ({ ok }) => ok || router.refresh() },
    );
  }

  function fillIn(draft: Draft) {
    const { name, description, pathCondition } = draft;
    setForm(
      toForm({
        name: form.name || name,
        description: form.description || description,
        enabled: true,
        srcSyntax: pathCondition.syntax,
        route: draftRoute(draft),
      }),
    );
  }

  return (
    <Dialog
      title={opened ? "Edit rule" : "New rule"}
      description="Saving stages it. Visitors see nothing until you publish."
      placement="wide"
      onClose={onClose}
    >
      {!opened && <DescribeBox projectId={project} onDraft={fillIn} />}
      <Form onSubmit={submit} className="flex flex-1 flex-col justify-between">
        <DialogBody>
          <div className="grid gap-x-2 gap-y-4 sm:grid-cols-2">
            <TextField
              label="Name"
              autoComplete="off"
              value={form.name}
              onChange={(event) => fields.onChange({ name: event.target.value })}
              error={errors["route.name"]}
            />
            <TextField
              label="Description"
              autoComplete="off"
              placeholder="Optional"
              value={form.description}
              onChange={(event) => fields.onChange({ description: event.target.value })}
              error={errors["route.description"]}
            />
          </div>
          <PathFields {...fields} />
          <ConditionFields {...fields} />
          <hr />
          <ActionFields {...fields} />
          <ModifyFields {...fields} />
          <SampleMatch
            path={path}
            onPath={setPath}
            preview={preview?.ok ? preview.data : undefined}
          />
          {problem && <Callout tone="bad">{problem}</Callout>}
          {opened && !rule && (
            <Callout tone="warn">
              Someone has deleted this rule since you opened it. Saving adds it again.
            </Callout>
          )}
          {theirs && (
            <Callout tone="warn">
              <p className="mb-1.5">
                Someone has changed this rule since you opened it. Theirs, “{theirs.name}”, is now:
              </p>
              <RuleSummary route={theirs.route} />
            </Callout>
          )}
        </DialogBody>
        <DialogFooter>
          <Button onClick={onClose}>Cancel</Button>
          <Button
            type="submit"
            variant="primary"
            pending={action.pending}
            refusal={useRefusal("routes:stage")}
          >
            {theirs ? "Replace their version" : "Stage rule"}
          </Button>
        </DialogFooter>
      </Form>
    </Dialog>
  );
}
