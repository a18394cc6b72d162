"use client";

import { useState } from "react";
import { addRuleAction, updateRuleAction } from "@/app/actions/rules";
import { useAction } from "@/components/hooks/use-action";
import { useEdit } from "@/components/hooks/use-edit";
import { announceLive } from "@/components/ui/announce-live";
import { Button } from "@/components/ui/button";
import { Callout } from "@/components/ui/callout";
import { SubmitButton } from "@/components/ui/conflict";
import { CancelButton, Dialog, DialogBody, DialogFooter } from "@/components/ui/dialog";
import { TextField } from "@/components/ui/field";
import { Form } from "@/components/ui/form";
import { useRefusal } from "@/components/workspace/workspace";
import type { Live } from "@/lib/control/base/changes/commit-changes";
import { bareRule } from "@/lib/protocol/routing/diff";
import { type Draft, draftRoute } from "@/lib/protocol/routing/draft";
import type { Rule } from "@/lib/protocol/routing/route";
import { isSame } from "@/lib/protocol/text/same-json";
import { DescribeBox } from "./describe-box";
import {
  ActionFields,
  ConditionFields,
  type FieldsProps,
  ModifyFields,
  PathFields,
} from "./rule-fields";
import { changesBetween, fromForm, NEW_RULE, type RuleValues, toForm } from "./rule-form";
import { describeRule } from "./rule-summary";
import { SampleMatch, useRulePreview } from "./sample-match";

interface RuleEditorProps {
  projectId: string;
  /** Absent for a new rule. */
  rule?: Rule;
  onClose(): void;
}

/** The errors that a field or a row of the form shows. Any other goes above the buttons. */
const PLACED = /^(name|description|src|dest|status|headers\.|(has|missing|transforms)\.\d)/;

/** An operation's errors by their place in the rule or its route, wherever its input had the rule. */
function byField(errors: Record<string, string>): Record<string, string> {
  return Object.fromEntries(
    Object.entries(errors).map(([at, text]) => [
      at.replace(/^(route|changes)\.(route\.)?/, ""),
      text,
    ]),
  );
}

export function RuleEditor({ projectId: project, rule, onClose }: RuleEditorProps) {
  const [form, setForm] = useState(() => toForm(rule ?? NEW_RULE));
  const { input, paths } = fromForm(form);
  const [initial] = useState(input);
  const [drafted, setDrafted] = useState<{ name: string; values: RuleValues }>();
  const [submitted, setSubmitted] = useState<RuleValues>();
  const [path, setPath] = useState("");
  const preview = useRulePreview(project, input, path);
  const refusal = useRefusal("routes:stage");

  function onSuccess(saved: Live<unknown>) {
    announceLive(`Staged ${form.name}`, saved);
    onClose();
  }
  const add = useAction(addRuleAction, { onSuccess });
  const edit = useEdit(updateRuleAction, {
    current: rule && bareRule(rule),
    describe: describeRule,
    onSuccess,
  });
  const isDeleted = edit.failure?.code === "not_found";
  const action = edit.seen && !isDeleted ? edit : add;

  // A refusal is about the form as it was submitted, and goes with the next keystroke.
  const refused = isSame(submitted, input) ? byField(action.errors) : undefined;
  const errors = { ...preview.errors, ...refused };
  const warnings = preview.example?.warnings ?? [];
  const fields: FieldsProps = {
    form,
    onChange: (part) => setForm({ ...form, ...part }),
    errorAt: (field) => errors[field],
    rowError(rowId) {
      const row = paths.get(rowId);
      const [at = "", message] =
        Object.entries(errors).find(([field]) => field === row || field.startsWith(`${row}.`)) ??
        [];
      return message ? { field: at.split(".")[2] ?? "", message } : undefined;
    },
  };
  const faults = Object.entries(refused ?? {});
  const formError =
    faults.length > 0
      ? faults.find(([field]) => !PLACED.test(field))?.[1]
      : refused && action.formError;

  function stageAsNew() {
    setSubmitted(input);
    add.run({ project, route: input, strict: true });
  }

  function submit() {
    if (refusal || action.pending || isDeleted) return;
    if (!edit.seen) return stageAsNew();
    setSubmitted(input);
    const changes = changesBetween(initial, input);
    // Renaming a rule does not oblige anyone to mend it.
    edit.runIfUnchanged(
      { project, routeId: edit.seen.id, changes, strict: "route" in changes },
      changes,
    );
  }

  function fillIn(draft: Draft) {
    const filled = toForm({
      name: form.name && form.name !== drafted?.name ? form.name : draft.name,
      description: form.description || draft.description,
      enabled: true,
      srcSyntax: draft.pathCondition.syntax,
      route: draftRoute(draft),
    });
    setForm(filled);
    setDrafted({ name: draft.name, values: fromForm(filled).input });
  }

  const notice = isDeleted ? (
    <div role="alert">
      <Callout tone="warn">
        Someone has deleted this rule since you opened it. You can add it again, as it is here, at
        the end of the list.
      </Callout>
    </div>
  ) : undefined;
  return (
    <Dialog
      title={edit.seen ? "Edit rule" : "New rule"}
      description="Saving stages it. Visitors see nothing until you publish."
      placement="wide"
      hasInput={!isSame(initial, input) || (edit.seen ? false : undefined)}
      isBusy={action.pending}
      onClose={onClose}
    >
      {!edit.seen && (
        <DescribeBox
          projectId={project}
          isCurrent={
            isSame(drafted?.values.route, input.route) && drafted?.values.srcSyntax === form.syntax
          }
          onDraft={fillIn}
        />
      )}
      <Form onSubmit={submit} className="flex flex-1 flex-col justify-between">
        <DialogBody>
          <div className="grid gap-x-2 gap-y-4 sm:grid-cols-2">
            <TextField
              label="Name"
              autoComplete="off"
              value={form.name}
              onChange={(event) => fields.onChange({ name: event.target.value })}
              error={errors.name}
            />
            <TextField
              label="Description"
              autoComplete="off"
              placeholder="Optional"
              value={form.description}
              onChange={(event) => fields.onChange({ description: event.target.value })}
              error={errors.description}
            />
          </div>
          <PathFields {...fields} />
          <ConditionFields {...fields} />
          <hr />
          <ActionFields {...fields} />
          <ModifyFields {...fields} />
          {warnings
            .filter(({ isMinor }) => isMinor)
            .map(({ field, message }) => (
              <Callout key={field + message} tone="warn">
                {message}
              </Callout>
            ))}
          <SampleMatch path={path} onPath={setPath} {...preview} />
        </DialogBody>
        <DialogFooter
          action={{
            pending: action.pending,
            formError,
            conflict: isDeleted ? undefined : edit.conflict,
          }}
          notice={notice}
        >
          <CancelButton />
          {isDeleted ? (
            <Button variant="primary" pending={add.pending} refusal={refusal} onClick={stageAsNew}>
              Add it again
            </Button>
          ) : (
            <SubmitButton action={action} refusal={refusal}>
              Stage rule
            </SubmitButton>
          )}
        </DialogFooter>
      </Form>
    </Dialog>
  );
}
