"use client";

import { Undo2 } from "lucide-react";
import { useRouter } from "next/navigation";
import { changeVersionAction, updateRuleAction } from "@/app/actions/rules";
import { useAction } from "@/components/hooks/use-action";
import { announceLive } from "@/components/ui/announce-live";
import { Button } from "@/components/ui/button";
import { DialogButton } from "@/components/ui/dialog-button";
import { FormDialog } from "@/components/ui/form-dialog";
import { plural } from "@/components/ui/format";
import { StagedBar } from "@/components/ui/staging";
import { useRefusal } from "@/components/workspace/workspace";
import type { DiffRow } from "@/lib/protocol/routing/diff";
import { ReplayReport } from "./replay-report";
import { RoutingWarnings } from "./routing-warnings";
import { RulesDiff } from "./rules-diff";

interface StagedRules {
  projectId: string;
  versionId: string;
  url: string;
  changes: DiffRow[];
}

const WORDS = {
  promote: {
    verb: "Publish",
    done: "Published",
    effect: "They go live in every region and environment at once.",
  },
  discard: {
    verb: "Discard",
    done: "Discarded",
    effect: "The staged version goes back to what is live. This cannot be undone.",
  },
};

/** Confirms the version that is shown. If a colleague has changed it, the new one is shown instead. */
function ConfirmDialog({
  action: kind,
  projectId,
  versionId,
  changes,
  onClose,
}: StagedRules & { action: keyof typeof WORDS; onClose(): void }) {
  const router = useRouter();
  const { verb, done, effect } = WORDS[kind];
  const count = plural(changes.length, "change");
  const action = useAction(changeVersionAction, {
    onSuccess(result) {
      announceLive(`${done} ${count}`, result);
      onClose();
    },
  });
  return (
    <FormDialog
      title={`${verb} ${count}?`}
      description={effect}
      submitLabel={`${verb} ${count}`}
      destructive={kind === "discard"}
      action={action}
      onSubmit={() =>
        action.run(
          { project: projectId, id: versionId, action: kind },
          { onSuccess: ({ ok }) => ok || router.refresh() },
        )
      }
      onClose={onClose}
    >
      {kind === "promote" && (
        <>
          <RoutingWarnings projectId={projectId} staged="rules" versionId={versionId} />
          <ReplayReport projectId={projectId} staged="rules" versionId={versionId} />
        </>
      )}
      <RulesDiff rows={changes} />
    </FormDialog>
  );
}

export function StagedRulesBar(staged: StagedRules) {
  return (
    <StagedBar count={staged.changes.length} url={staged.url}>
      <DialogButton
        size="sm"
        refusal={useRefusal("routes:stage")}
        dialog={(close) => <ConfirmDialog {...staged} action="discard" onClose={close} />}
      >
        Discard
      </DialogButton>
      <DialogButton
        size="sm"
        variant="primary"
        refusal={useRefusal("routes:publish")}
        dialog={(close) => <ConfirmDialog {...staged} action="promote" onClose={close} />}
      >
        Publish {plural(staged.changes.length, "change")}
      </DialogButton>
    </StagedBar>
  );
}

export function StagedChanges({ projectId, versionId, changes }: StagedRules) {
  const router = useRouter();
  const refusal = useRefusal("routes:stage");
  const undo = useAction(updateRuleAction, { toastErrors: true });
  return (
    <>
      <RoutingWarnings projectId={projectId} staged="rules" versionId={versionId} />
      <ReplayReport projectId={projectId} staged="rules" versionId={versionId} />
      <RulesDiff
        rows={changes}
        control={({ id, name }) => (
          <Button
            size="sm"
            variant="ghost"
            aria-label={`Undo ${name}`}
            refusal={refusal}
            onClick={() =>
              undo.run(
                { project: projectId, routeId: id, versionId, restore: true },
                { onSuccess: ({ ok }) => ok || router.refresh() },
              )
            }
          >
            <Undo2 /> Undo
          </Button>
        )}
      />
    </>
  );
}
