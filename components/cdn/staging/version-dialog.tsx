"use client";

import { keepPreviousData, useQuery } from "@tanstack/react-query";
import { type ComponentType, useState } from "react";
import { fetchApi } from "@/components/hooks/fetch-api";
import { type Action, useAction } from "@/components/hooks/use-action";
import { announceLive } from "@/components/ui/announce-live";
import { Button } from "@/components/ui/button";
import { Callout } from "@/components/ui/callout";
import { Choices } from "@/components/ui/choices";
import { TextField } from "@/components/ui/field";
import { FormDialog } from "@/components/ui/form-dialog";
import { formatCount, plural } from "@/components/ui/format";
import { useRefusal, useWorkspace } from "@/components/workspace/workspace";
import { type Author, isBy } from "@/lib/protocol/staging/authors";
import {
  describeCarryOver,
  describeLastAction,
  type Review,
  type StagedKind,
} from "@/lib/protocol/staging/review";
import { ReadFailure, StagingNote } from "./notices";

export interface ChangesProps {
  projectId: string;
  versionId: string;
  mine?: boolean;
  /** Also checks and replays them. */
  isForPublishing?: boolean;
}

/** What the dialogs need to know of rules, redirects or the firewall. */
export interface Versioning {
  kind: StagedKind;
  update: Action<{ pending: string[] }>;
  /** How a version differs from the live one. */
  Changes: ComponentType<ChangesProps>;
}

/** Why the signed-in person may not stage or publish this kind, or nothing if they may. */
export function useStagingRefusal(kind: StagedKind, step: "stage" | "publish") {
  return useRefusal(`${kind === "firewall" ? kind : "routes"}:${step}`);
}

/** The staged version, as a page shows it. */
export interface Draft {
  stagedId: string | null;
  changeCount: number;
  authors: Author[];
}

interface DialogProps {
  versioning: Versioning;
  projectId: string;
  onClose(): void;
}

/** The page stands still behind a dialog, so the dialog itself follows what colleagues do. */
function useReview({ versioning: { kind }, projectId }: DialogProps, action: string, id?: string) {
  const path = `/projects/${projectId}/${kind === "rules" ? "routes" : kind}/review`;
  return useQuery({
    queryKey: ["review", path, action, id, useWorkspace().revision],
    queryFn: () => fetchApi<Review>(path, { action, id }),
    placeholderData: keepPreviousData,
    gcTime: 0,
  });
}

function sinceOpened(kind: StagedKind, { last }: Review): string {
  return `${describeLastAction(kind, last)} since you opened this.`;
}

const OUTDATED = "Review the changes as they are now first.";

function OutdatedNotice({
  kind,
  review,
  onReview,
}: {
  kind: StagedKind;
  review: Review;
  onReview(): void;
}) {
  return (
    <Callout tone="bad">
      <p>{sinceOpened(kind, review)}</p>
      <Button size="sm" className="mt-2" onClick={onReview}>
        Review the changes
      </Button>
    </Callout>
  );
}

const WORDS = {
  promote: {
    verb: "Publish",
    done: "Published",
    effect: "They go live in every region and environment at once. History can take them back.",
  },
  discard: {
    verb: "Discard",
    done: "Discarded",
    effect: "They are thrown away for good. What is live stays as it is.",
  },
};

/** Publishes or discards the staged changes that the person has seen: everyone's, or their own. */
export function DraftDialog({
  action,
  draft,
  ...props
}: DialogProps & { action: keyof typeof WORDS; draft: Draft }) {
  const {
    versioning: { kind, update, Changes },
    projectId,
    onClose,
  } = props;
  const { user } = useWorkspace();
  const [seen, setSeen] = useState(draft);
  const [whose, setWhose] = useState<"all" | "mine">("all");
  const query = useReview(props, action);
  const review = query.data;
  const mine = whose === "mine";
  const hasChoice = mine || (seen.authors.length > 1 && isBy(seen.authors, user.id));
  const { verb, done, effect } = WORDS[action];
  const count = plural((mine ? review?.own : seen)?.changeCount ?? 0, "change");
  const write = useAction(update, {
    onSuccess(result) {
      announceLive(`${done} ${count}`, result);
      onClose();
    },
  });

  const newer = review && review.stagedId !== seen.stagedId && !write.pending ? review : undefined;
  if (newer?.changeCount === 0) {
    return (
      <StagingNote
        title={`Nothing is left to ${verb.toLowerCase()}`}
        tab="history"
        onClose={onClose}
      >
        {sinceOpened(kind, newer)}
      </StagingNote>
    );
  }
  const obstacle = mine ? review?.own.obstacle : undefined;
  const notice = newer ? (
    <OutdatedNotice
      kind={kind}
      review={newer}
      onReview={() => {
        write.reset();
        setSeen(newer);
      }}
    />
  ) : (
    obstacle && <Callout tone="bad">{obstacle}</Callout>
  );
  return (
    <FormDialog
      title={`${verb} ${count}?`}
      description={effect}
      submitLabel={`${verb} ${count}`}
      destructive={action === "discard"}
      refusal={newer ? OUTDATED : obstacle && "Your changes cannot go alone."}
      action={{ pending: write.pending, formError: notice ? undefined : write.formError }}
      notice={notice}
      onSubmit={({ name }) => {
        const { stagedId } = seen;
        write.run({ project: projectId, id: stagedId, action, name, mine, expected: { stagedId } });
      }}
      onClose={onClose}
    >
      {hasChoice && !newer && (
        <Choices
          label="Whose changes"
          value={whose}
          onChange={setWhose}
          hint={mine ? "The others' changes stay staged." : undefined}
          choices={[
            { value: "all", label: `Everyone's (${formatCount(seen.changeCount)})` },
            {
              value: "mine",
              label: review ? `Only mine (${formatCount(review.own.changeCount)})` : "Only mine",
              disabled: !review,
            },
          ]}
        />
      )}
      {seen.stagedId && !newer && (
        <Changes
          projectId={projectId}
          versionId={seen.stagedId}
          mine={mine}
          isForPublishing={action === "promote" && !obstacle}
        />
      )}
      {kind === "redirects" && action === "promote" && (
        <TextField
          name="name"
          label="Name"
          hint="Optional. It labels this version in the history."
        />
      )}
    </FormDialog>
  );
}

/** Makes an earlier version live again, after showing what that does to the live and the staged one. */
export function RestoreDialog({
  versionId,
  title,
  submitLabel,
  done,
  ...props
}: DialogProps & { versionId: string; title: string; submitLabel: string; done: string }) {
  const {
    versioning: { kind, update, Changes },
    projectId,
    onClose,
  } = props;
  const query = useReview(props, "restore", versionId);
  const review = query.data;
  const [seen, setSeen] = useState<Review>();
  if (review && !seen) setSeen(review);
  const write = useAction(update, {
    onSuccess(result) {
      announceLive(done, result);
      onClose();
    },
  });

  if (review?.liveId === versionId && !write.pending) {
    return (
      <StagingNote title="This version is already live" onClose={onClose}>
        {describeLastAction(kind, review.last)}.
      </StagingNote>
    );
  }
  const expected = { liveId: seen?.liveId, stagedId: seen?.stagedId };
  const hasMoved = review?.liveId !== expected.liveId || review?.stagedId !== expected.stagedId;
  const newer = hasMoved && !write.pending ? review : undefined;
  const [carried, ...overlaps] = seen ? describeCarryOver(kind, seen) : [];
  return (
    <FormDialog
      title={title}
      description="These changes to what is live take effect in every region at once."
      submitLabel={submitLabel}
      refusal={newer ? OUTDATED : seen ? undefined : "The staged changes have not been read yet."}
      action={{ pending: write.pending, formError: newer ? undefined : write.formError }}
      notice={
        newer ? (
          <OutdatedNotice
            kind={kind}
            review={newer}
            onReview={() => {
              write.reset();
              setSeen(newer);
            }}
          />
        ) : (
          !seen && <ReadFailure query={query} />
        )
      }
      onSubmit={() => write.run({ project: projectId, id: versionId, action: "restore", expected })}
      onClose={onClose}
    >
      {carried && !newer && (
        <Callout tone={overlaps.length > 0 ? "warn" : "neutral"}>
          <p>{carried}</p>
          {overlaps.map((sentence) => (
            <p key={sentence} className="mt-1.5">
              {sentence}
            </p>
          ))}
        </Callout>
      )}
      {!newer && <Changes projectId={projectId} versionId={versionId} />}
    </FormDialog>
  );
}
