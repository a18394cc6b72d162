"use client";

import { useRouter } from "next/navigation";
import { useState } from "react";
import { toast } from "sonner";
import { Callout } from "@/components/ui/callout";
import { CodeBlock } from "@/components/ui/code";
import { Fact, Facts } from "@/components/ui/facts";
import { FormDialog } from "@/components/ui/form-dialog";
import { plural } from "@/components/ui/format";
import { Progress } from "@/components/ui/progress";
import { LIMITS } from "@/lib/protocol/limits";
import type { ChangeCounts, ImportSummary } from "@/lib/protocol/redirects/views";
import { ChangeList } from "./change-list";
import { FilePicker } from "./file-picker";
import { OptionSwitch } from "./option-switch";
import { useUpload } from "./use-upload";

const EXAMPLE = "source,destination,statusCode\n/old-page,/new-page,301";

function changeCount({ added, changed, removed }: ChangeCounts): number {
  return added + changed + removed;
}

function Preview({ summary }: { summary: ImportSummary }) {
  const { added, changed, removed, unchanged, duplicates, notes, sample } = summary;
  const counts = { New: added, Changed: changed, Removed: removed, Unchanged: unchanged };
  return (
    <section aria-label="Preview" className="flex flex-col gap-4">
      <Facts className="sm:grid-cols-4">
        {Object.entries(counts).map(([label, count]) => (
          <Fact key={label} label={label}>
            <span className="font-medium text-base tabular-nums">{count.toLocaleString("en")}</span>
          </Fact>
        ))}
      </Facts>
      {duplicates > 0 && (
        <Callout tone="warn">
          {plural(duplicates, "row")} left out: where a source is repeated, the last row wins.
        </Callout>
      )}
      {notes.map((note) => (
        <Callout key={note} tone="warn">
          {note}
        </Callout>
      ))}
      <ChangeList changes={sample} total={changeCount(summary)} />
    </section>
  );
}

export function ImportDialog({ projectId, onClose }: { projectId: string; onClose(): void }) {
  const router = useRouter();
  const [choice, setChoice] = useState<{ file?: File; overwrite: boolean }>({ overwrite: false });
  const preview = useUpload(projectId, true);
  const save = useUpload(projectId, false);
  const { file, overwrite } = choice;
  const isTooLarge = (given: File) => given.size > LIMITS.redirectUploadBytes;

  function choose(next: typeof choice) {
    setChoice(next);
    save.reset();
    preview.reset();
    if (next.file && !isTooLarge(next.file)) preview.mutate({ ...next, file: next.file });
  }

  function onSuccess(summary: ImportSummary) {
    toast.success(`Staged ${plural(changeCount(summary), "change")}`);
    router.refresh();
    onClose();
  }

  const changes = preview.data && changeCount(preview.data);
  const running = [save, preview].find(({ isPending }) => isPending);
  const formError =
    file && isTooLarge(file)
      ? `A file of redirects has at most ${LIMITS.redirectUploadBytes / 1024 ** 2} MB.`
      : (save.error ?? preview.error)?.message;
  return (
    <FormDialog
      title="Import redirects"
      description="The whole file is checked first. Nothing is staged until you confirm."
      submitLabel={changes ? `Stage ${plural(changes, "change")}` : "Stage changes"}
      refusal={
        changes
          ? undefined
          : changes === 0
            ? "The file changes nothing."
            : "Choose a file that passes the check."
      }
      action={{ pending: save.isPending, formError }}
      onSubmit={() => file && save.mutate({ file, overwrite }, { onSuccess })}
      onClose={onClose}
    >
      <FilePicker
        file={file}
        disabled={save.isPending}
        onPick={(picked) => choose({ overwrite, file: picked })}
      />
      {!file && <CodeBlock text={EXAMPLE} label="the example file" />}
      <OptionSwitch
        label="Replace all redirects"
        hint="Remove every redirect that is not in the file."
        checked={overwrite}
        refusal={save.isPending ? "The import has begun." : undefined}
        onChange={(checked) => choose({ file, overwrite: checked })}
      />
      {running &&
        (running.sentShare < 1 ? (
          <Progress label="Uploading and checking" share={running.sentShare} />
        ) : (
          <Progress label={running === save ? "Saving" : "Comparing"} />
        ))}
      {preview.data && <Preview summary={preview.data} />}
    </FormDialog>
  );
}
