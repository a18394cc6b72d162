"use client";

import { useQueryClient } from "@tanstack/react-query";
import { useState } from "react";
import { purgeCacheAction, warmPurgeAction } from "@/app/actions/cache";
import { TagList } from "@/components/cdn/tag-list";
import { useAction } from "@/components/hooks/use-action";
import { Button } from "@/components/ui/button";
import { Callout } from "@/components/ui/callout";
import { Dialog, DialogBody, DialogFooter } from "@/components/ui/dialog";
import { Form } from "@/components/ui/form";
import { plural } from "@/components/ui/format";
import { Progress } from "@/components/ui/progress";
import { useRefusal } from "@/components/workspace/workspace";
import { EVERY_TAG, splitTags } from "@/lib/protocol/cache/tags";
import { ImagePreview } from "./image-preview";
import { type PurgeDraft, PurgeFields } from "./purge-fields";
import { ReachPreview } from "./reach-preview";
import { Receipt } from "./receipt";
import { TagSuggestions } from "./tag-suggestions";
import { purgesKey } from "./use-purges";
import { useReach } from "./use-reach";
import { WarmingProgress } from "./warming";

const EFFECTS = {
  invalidate:
    "Each cached page is fetched from the origin again, in each region, on its next request.",
  delete:
    "Each matching page is fetched from the origin again, in each region, while its visitors wait. If the origin is slow or down, so are those pages.",
};

const IMAGE_EFFECT =
  "Each variant is made again from its source while its visitor waits. If the source is slow or down, so is the image.";

function selection({ content, tags, images }: PurgeDraft) {
  if (content !== "images") {
    const values = content === "everything" ? [EVERY_TAG] : splitTags(tags);
    return { selector: "tags", noun: "tag", values };
  }
  const lines = images.split("\n").map((line) => line.trim());
  return { selector: "srcImages", noun: "image", values: [...new Set(lines)].filter(Boolean) };
}

interface PurgeDialogProps {
  projectId: string;
  initial?: Partial<PurgeDraft>;
  onClose(): void;
}

/** Three steps: choose, confirm if it will load the origin, and read the receipt. */
export function PurgeDialog({ projectId, initial, onClose }: PurgeDialogProps) {
  const queries = useQueryClient();
  const environment = useRefusal("purge:production") ? "preview" : "all";
  const [draft, setDraft] = useState<PurgeDraft>({
    mode: "invalidate",
    content: "tags",
    tags: "",
    images: "",
    environment,
    deadline: "",
    warm: false,
    ...initial,
  });
  const [confirming, setConfirming] = useState(false);
  const isImages = draft.content === "images";
  const target = draft.environment === "all" ? undefined : draft.environment;
  const warm = useAction(warmPurgeAction, { refresh: false });
  const action = useAction(purgeCacheAction, {
    fields: ["tags", "srcImages", "revalidationDeadlineSeconds"],
    refresh: false,
    onSuccess({ value: purge }) {
      if (draft.warm && !isImages) warm.run({ project: projectId, purge: purge.id });
      queries.invalidateQueries({ queryKey: purgesKey(projectId) });
    },
  });
  const typed = draft.content === "everything" ? EVERY_TAG : draft.tags;
  const { completions, ...reach } = useReach(projectId, typed, target, !isImages && !action.result);

  if (action.result) {
    const { value: purge, pending } = action.result;
    return (
      <Dialog
        key="receipt"
        title={pending.length > 0 ? "Purge saved" : "Purge complete"}
        description={`Change ${purge.sequence} in the log.`}
        onClose={onClose}
      >
        <DialogBody>
          <Receipt purge={purge} />
          {warm.pending && <Progress label="Choosing the pages to warm" />}
          {warm.formError && <Callout tone="warn">Nothing was warmed. {warm.formError}</Callout>}
          {warm.result && (
            <WarmingProgress projectId={projectId} purgeId={purge.id} begun={warm.result} />
          )}
        </DialogBody>
        <DialogFooter>
          <Button variant="primary" onClick={onClose}>
            Done
          </Button>
        </DialogFooter>
      </Dialog>
    );
  }

  const { mode } = draft;
  const { selector, noun, values } = selection(draft);
  const everything = !isImages && values.includes(EVERY_TAG);
  const verb = mode === "delete" ? "Delete" : "Invalidate";
  const label = everything
    ? `${verb} everything`
    : `${verb} ${values.length > 0 ? plural(values.length, noun) : `${noun}s`}`;
  const needsConfirming = values.length > 0 && (mode === "delete" || everything) && !confirming;

  function submit() {
    if (needsConfirming) return setConfirming(true);
    const deadline = mode === "delete" ? draft.deadline.trim() : "";
    action.run(
      {
        project: projectId,
        selector,
        mode,
        [selector]: values,
        target,
        revalidationDeadlineSeconds: Number(deadline),
      },
      { onSettled: () => setConfirming(false) },
    );
  }

  const preview =
    values.length > 0 &&
    (isImages ? (
      <ImagePreview projectId={projectId} sources={values} environment={target} />
    ) : (
      <ReachPreview {...reach} mode={mode} />
    ));
  const suggestions = draft.content === "tags" && (
    <TagSuggestions
      typed={typed}
      completions={completions}
      onChange={(tags) => setDraft({ ...draft, tags })}
    />
  );
  const where =
    draft.environment === "all" ? "In production and preview." : `In ${draft.environment}.`;
  return (
    <Dialog
      title={confirming ? `${label}?` : "Purge cache"}
      description={
        confirming ? where : "It takes effect in every region before you get the receipt."
      }
      onClose={onClose}
    >
      <Form onSubmit={submit}>
        <DialogBody>
          {confirming ? (
            <>
              {!isImages && !everything && <TagList tags={values} />}
              {preview}
              <Callout tone="warn">{isImages ? IMAGE_EFFECT : EFFECTS[mode]}</Callout>
            </>
          ) : (
            <PurgeFields
              draft={draft}
              errors={action.errors}
              preview={
                <>
                  {suggestions}
                  {preview}
                </>
              }
              onChange={(change) => setDraft({ ...draft, ...change })}
            />
          )}
          {action.formError && <Callout tone="bad">{action.formError}</Callout>}
        </DialogBody>
        <DialogFooter>
          {/* Keyed by step, so that a second Enter lands on Back and cannot confirm by accident. */}
          <Button
            key={`leave-${confirming}`}
            autoFocus={confirming}
            onClick={confirming ? () => setConfirming(false) : onClose}
          >
            {confirming ? "Back" : "Cancel"}
          </Button>
          <Button
            type="submit"
            variant={confirming && mode === "delete" ? "danger" : "primary"}
            pending={action.pending}
          >
            {needsConfirming ? "Continue" : label}
          </Button>
        </DialogFooter>
      </Form>
    </Dialog>
  );
}
