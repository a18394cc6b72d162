"use client";

import { useState } from "react";
import { Button } from "@/components/ui/button";
import { CopyText } from "@/components/ui/code";
import { plural } from "@/components/ui/format";
import { listNames } from "@/lib/protocol/staging/authors";
import { type Draft, DraftDialog, useStagingRefusal, type Versioning } from "./version-dialog";

export interface StagedBarProps {
  projectId: string;
  /** The firewall has no `url` to be tried at. */
  staged?: Draft & { url?: string };
}

/** Says whose changes are staged and where to try them. Render it always, so that its dialog outlives the changes. */
export function StagedBar({
  versioning,
  projectId,
  staged,
}: StagedBarProps & { versioning: Versioning }) {
  const [open, setOpen] = useState<{ action: "promote" | "discard"; draft: Draft }>();
  const stageRefusal = useStagingRefusal(versioning.kind, "stage");
  const publishRefusal = useStagingRefusal(versioning.kind, "publish");
  return (
    <>
      {staged && (
        <section
          aria-label="Staged changes"
          className="flex flex-wrap items-center gap-x-4 gap-y-2 rounded-lg border border-warn/30 bg-warn-wash/60 py-2.5 pr-2.5 pl-5"
        >
          <p className="wrap-anywhere min-w-0">
            <span className="font-medium">{plural(staged.changeCount, "staged change")}</span>{" "}
            <span className="text-muted">by {listNames(staged.authors)}</span>
          </p>
          {staged.url && (
            <div className="flex min-w-0 flex-1 basis-56 items-center gap-1.5 text-muted">
              <span className="whitespace-nowrap">Try at</span>
              <CopyText text={staged.url} href={staged.url} label="the staged version's URL" />
            </div>
          )}
          <div className="ml-auto flex flex-wrap gap-2">
            <Button
              size="sm"
              aria-haspopup="dialog"
              refusal={stageRefusal}
              onClick={() => setOpen({ action: "discard", draft: staged })}
            >
              Discard
            </Button>
            <Button
              size="sm"
              variant="primary"
              aria-haspopup="dialog"
              refusal={publishRefusal}
              onClick={() => setOpen({ action: "promote", draft: staged })}
            >
              Publish {plural(staged.changeCount, "change")}
            </Button>
          </div>
        </section>
      )}
      {open && (
        <DraftDialog
          {...open}
          versioning={versioning}
          projectId={projectId}
          onClose={() => setOpen(undefined)}
        />
      )}
    </>
  );
}
