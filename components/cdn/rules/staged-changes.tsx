"use client";

import { Undo2 } from "lucide-react";
import { updateRuleAction } from "@/app/actions/rules";
import { Button } from "@/components/ui/button";
import { useRefusal } from "@/components/workspace/workspace";
import { bareRule, type DiffRow } from "@/lib/protocol/routing/diff";
import { StagedBar, type StagedBarProps } from "../staging/staged-bar";
import { useRowWrite } from "../staging/use-row-write";
import { ReplayReport } from "./replay-report";
import { RoutingWarnings } from "./routing-warnings";
import { describeRule } from "./rule-summary";
import { RULE_VERSIONING } from "./rule-versioning";
import { RulesDiff } from "./rules-diff";

export function StagedRulesBar(props: StagedBarProps) {
  return <StagedBar {...props} versioning={RULE_VERSIONING} />;
}

interface StagedChangesProps {
  projectId: string;
  versionId: string;
  changes: DiffRow[];
  /** The ids of all the staged rules. */
  order: string[];
}

export function StagedChanges({ projectId, versionId, changes, order }: StagedChangesProps) {
  const refusal = useRefusal("routes:stage");
  const { write, isWriting, dialog } = useRowWrite(describeRule);
  const undo = (row: DiffRow) =>
    write({
      action: updateRuleAction,
      input: { project: projectId, routeId: row.id, restore: true, expectedOrder: order },
      seen: bareRule(row),
      verb: "Undo",
      name: `the change to ${row.name}`,
      done: `Undid the change to ${row.name}`,
    });
  return (
    <>
      <RoutingWarnings projectId={projectId} staged="rules" versionId={versionId} />
      <ReplayReport projectId={projectId} staged="rules" versionId={versionId} />
      <RulesDiff
        rows={changes}
        control={(row) => (
          <Button
            size="sm"
            variant="ghost"
            aria-label={`Undo ${row.name}`}
            pending={isWriting(bareRule(row))}
            refusal={refusal}
            onClick={() => undo(row)}
          >
            <Undo2 /> Undo
          </Button>
        )}
      />
      {dialog}
    </>
  );
}
