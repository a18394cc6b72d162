"use client";

import { useQueryClient } from "@tanstack/react-query";
import { useLayoutEffect, useRef, useState } from "react";
import { purgeCacheAction } from "@/app/actions/cache";
import { TagList } from "@/components/cdn/tag-list";
import { useAction } from "@/components/hooks/use-action";
import { Button } from "@/components/ui/button";
import { Callout } from "@/components/ui/callout";
import { Checkbox } from "@/components/ui/checkbox";
import { CancelButton, Dialog, DialogBody, DialogFooter } from "@/components/ui/dialog";
import { Form } from "@/components/ui/form";
import { plural } from "@/components/ui/format";
import { useRefusal } from "@/components/workspace/workspace";
import type { PurgeReceipt } from "@/lib/protocol/api/receipts";
import { EVERY_TAG } from "@/lib/protocol/cache/tags";
import { whyNotWarmed } from "@/lib/protocol/rpc/jobs";
import { ImagePreview } from "./image-preview";
import { describeEffect, isSweeping, type PurgeDraft, planPurge, typedText } from "./purge-draft";
import { PurgeFields } from "./purge-fields";
import { ReachPreview } from "./reach-preview";
import { Receipt } from "./receipt";
import { TagSuggestions } from "./tag-suggestions";
import { purgesKey, usePurge } from "./use-purges";
import { useReach } from "./use-reach";
import { PurgeWarming, useWarm, type Warm } from "./warming";

const NOUNS = {
  tags: ["tag", "tags"],
  urls: ["URL", "URLs"],
  prefixes: ["prefix", "prefixes"],
  srcImages: ["image", "images"],
} as const;

interface PurgeDialogProps {
  projectId: string;
  /** Give the `environment` in which a tag was found, or the purge starts out as one of all. */
  initial?: Partial<PurgeDraft>;
  onClose(): void;
}

function ReceiptDialog({
  projectId,
  made,
  warm,
  onClose,
}: PurgeDialogProps & { made: PurgeReceipt; warm: Warm }) {
  const purge = usePurge(projectId, made.id, made).data ?? made;
  const isPending = purge.regions.some(({ status }) => status === "pending");
  return (
    <Dialog
      title={isPending ? "Purge saved" : "Purge complete"}
      description={`Change ${purge.sequence} in the log.`}
      onClose={onClose}
    >
      <DialogBody>
        <Receipt purge={purge} />
      </DialogBody>
      <DialogFooter
        notice={
          !whyNotWarmed(purge) && <PurgeWarming projectId={projectId} purge={purge} warm={warm} />
        }
      >
        {/* So that a second Enter closes the receipt, and starts no warming. */}
        <Button variant="primary" autoFocus onClick={onClose}>
          Done
        </Button>
      </DialogFooter>
    </Dialog>
  );
}

/** Three steps: choose, confirm if it will load the origin, and read the receipt. */
export function PurgeDialog({ projectId, initial, onClose }: PurgeDialogProps) {
  const queries = useQueryClient();
  const widest = useRefusal("purge:production") ? "preview" : "all";
  const [first] = useState<PurgeDraft>({
    mode: "invalidate",
    content: "tags",
    tags: "",
    urls: "",
    prefixes: "",
    images: "",
    deadline: "",
    warm: false,
    ...initial,
    environment: initial?.environment ?? widest,
  });
  const [draft, setDraft] = useState(first);
  const [confirming, setConfirming] = useState(false);
  const [wasRefused, setRefused] = useState(false);
  const form = useRef<HTMLFormElement>(null);
  const plan = planPurge(draft);
  const { mode, selector, values, graceSeconds, problems } = plan;
  const isImages = selector === "srcImages";
  const target = draft.environment === "all" ? undefined : draft.environment;
  const warm = useWarm(projectId);
  const action = useAction(purgeCacheAction, {
    refresh: false,
    onSuccess({ value: purge }) {
      if (draft.warm && !isImages) warm.mutate(purge.id);
      queries.invalidateQueries({ queryKey: purgesKey(projectId) });
    },
  });
  const typed = typedText(draft);
  const { completions, ...reach } = useReach(
    projectId,
    selector,
    typed,
    target,
    !isImages && !action.result,
  );
  // The confirmation is read from its question, however far down the form was.
  useLayoutEffect(() => {
    if (confirming) form.current?.closest("[role=dialog]")?.scrollTo(0, 0);
  }, [confirming]);

  if (action.result)
    return (
      <ReceiptDialog
        projectId={projectId}
        made={action.result.value}
        warm={warm}
        onClose={onClose}
      />
    );

  const everything = selector === "tags" && values.includes(EVERY_TAG);
  const verb = mode === "delete" ? "Delete" : "Invalidate";
  const [one, many] = NOUNS[selector];
  const label = everything
    ? `${verb} everything`
    : `${verb} ${values.length > 0 ? plural(values.length, one, many) : many}`;
  const needsConfirming =
    values.length > 0 && (mode === "delete" || isSweeping(plan)) && !confirming;

  function edit(change: Partial<PurgeDraft>) {
    if (action.failure) action.reset();
    setRefused(false);
    setDraft({ ...draft, ...change });
  }

  function submit() {
    if (action.pending) return;
    if (Object.values(problems).some(Boolean)) {
      // The dialog scrolls to an error as it appears, and this one may have been there a while.
      const field = form.current?.querySelector<HTMLElement>("[aria-invalid]");
      field?.focus();
      field?.parentElement?.scrollIntoView({ block: "nearest" });
      return setRefused(true);
    }
    if (needsConfirming) return setConfirming(true);
    action.run({
      project: projectId,
      selector,
      mode,
      [selector]: values,
      target,
      revalidationDeadlineSeconds: graceSeconds,
    });
  }

  const preview =
    !problems[selector] &&
    (isImages ? (
      <ImagePreview projectId={projectId} sources={values} environment={target} />
    ) : (
      <ReachPreview {...reach} selector={selector} mode={mode} graceSeconds={graceSeconds} />
    ));
  const suggestions = draft.content === "tags" && !(values.length > 0 && problems.tags) && (
    <TagSuggestions typed={typed} completions={completions} onChange={(tags) => edit({ tags })} />
  );
  const where = target ? `In ${target}.` : "In production and preview.";
  return (
    <Dialog
      title={confirming ? `${label}?` : "Purge cache"}
      description={
        confirming ? where : "It takes effect in every region before you get the receipt."
      }
      hasInput={(["tags", "urls", "prefixes", "images", "deadline"] as const).some(
        (name) => draft[name] !== first[name],
      )}
      isBusy={action.pending}
      onClose={onClose}
    >
      <Form ref={form} onSubmit={submit}>
        <DialogBody>
          {confirming ? (
            <>
              <Callout tone="warn">{describeEffect(plan)}</Callout>
              {!isImages && !everything && <TagList tags={values} />}
            </>
          ) : (
            <PurgeFields
              draft={draft}
              // An empty list is no fault until it is submitted.
              errors={
                values.length > 0 || wasRefused ? problems : { ...problems, [selector]: undefined }
              }
              suggestions={suggestions}
              onChange={edit}
            />
          )}
          {preview}
        </DialogBody>
        <DialogFooter
          action={action}
          notice={
            !isImages && (
              <div className="px-1">
                <Checkbox
                  label="Then fetch the most requested pages again, 10 a second"
                  checked={draft.warm}
                  onChange={(event) => edit({ warm: event.target.checked })}
                />
              </div>
            )
          }
        >
          {confirming ? (
            // It takes the focus, so that a second Enter cannot confirm by accident.
            <Button autoFocus onClick={() => setConfirming(false)}>
              Back
            </Button>
          ) : (
            <CancelButton />
          )}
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
