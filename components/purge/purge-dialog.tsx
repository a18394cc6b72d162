"use client";

import { useQueryClient } from "@tanstack/react-query";
import { useState } from "react";
import { purgeCacheAction } from "@/app/actions/cache";
import { useAction } from "@/components/hooks/use-action";
import { useRefusal } from "@/components/shell/workspace";
import { Button } from "@/components/ui/button";
import { Callout } from "@/components/ui/callout";
import { Dialog, DialogBody, DialogFooter } from "@/components/ui/dialog";
import { Form } from "@/components/ui/form";
import { plural } from "@/components/ui/format";
import { EVERY_TAG, splitTags } from "@/lib/protocol/tags";
import { ImagePreview } from "./image-preview";
import { type PurgeDraft, PurgeFields } from "./purge-fields";
import { Receipt } from "./receipt";
import { TagList } from "./tag-list";
import { purgesKey } from "./use-purges";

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
  initialTags?: string;
  onClose(): void;
}

/** Three steps: choose, confirm where the origin will feel it, and read the receipt. */
export function PurgeDialog({ projectId, initialTags = "", onClose }: PurgeDialogProps) {
  const queries = useQueryClient();
  const environment = useRefusal("purge:production") ? "preview" : "all";
  const [draft, setDraft] = useState<PurgeDraft>({
    mode: "invalidate",
    content: "tags",
    tags: initialTags,
    images: "",
    environment,
    deadline: "",
  });
  const [confirming, setConfirming] = useState(false);
  const action = useAction(purgeCacheAction, {
    fields: ["tags", "srcImages", "revalidationDeadlineSeconds"],
    refresh: false,
    onSuccess: () => queries.invalidateQueries({ queryKey: purgesKey(projectId) }),
  });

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
  const isImages = draft.content === "images";
  const everything = !isImages && values.includes(EVERY_TAG);
  const target = draft.environment === "all" ? undefined : draft.environment;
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

  const preview = isImages && values.length > 0 && (
    <ImagePreview projectId={projectId} sources={values} environment={target} />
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
              {preview || (!everything && <TagList tags={values} />)}
              <Callout tone="warn">{isImages ? IMAGE_EFFECT : EFFECTS[mode]}</Callout>
            </>
          ) : (
            <PurgeFields
              draft={draft}
              errors={action.errors}
              preview={preview}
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
