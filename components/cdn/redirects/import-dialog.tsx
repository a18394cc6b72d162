"use client";

import { useState } from "react";
import { toast } from "sonner";
import { useRedraw } from "@/components/hooks/use-redraw";
import { Button } from "@/components/ui/button";
import { Callout } from "@/components/ui/callout";
import { Checkbox } from "@/components/ui/checkbox";
import { CodeBlock } from "@/components/ui/code";
import { takeFocus } from "@/components/ui/conflict";
import { FormDialog } from "@/components/ui/form-dialog";
import { plural } from "@/components/ui/format";
import { Progress } from "@/components/ui/progress";
import { LIMITS } from "@/lib/protocol/limits";
import {
  type FileReport,
  FORMAT_NAMES,
  type ImportSummary,
  lacksColumns,
  usualStatus,
} from "@/lib/protocol/redirects/import-report";
import { ColumnPicker } from "./column-picker";
import { FilePicker } from "./file-picker";
import {
  changeCount,
  Notes,
  PatternList,
  Preview,
  RefusedList,
  Unpublished,
} from "./import-preview";
import { OptionSwitch } from "./option-switch";
import { type Upload, useUpload } from "./use-upload";

const EXAMPLE = "source,destination,status\n/old-page,/new-page,301";
const TOO_LARGE = `A file of redirects has at most ${LIMITS.redirectUploadBytes / 1024 ** 2} MB.`;

const FIXED_COLUMNS: FileReport["format"][] = ["wordpress-csv", "cloudflare"];

type Choice = Partial<Upload> & { overwrite: boolean };

/** Such as "3 changes and 1 rule", or nothing where the file changes nothing. */
function effect(summary: ImportSummary): string {
  const changes = changeCount(summary);
  return [changes && plural(changes, "change"), summary.rules && plural(summary.rules, "rule")]
    .filter(Boolean)
    .join(" and ");
}

export function ImportDialog({ projectId, onClose }: { projectId: string; onClose(): void }) {
  const redraw = useRedraw();
  const [choice, setChoice] = useState<Choice>({ overwrite: false });
  /** It outlives its check, so that the controls which it brings stay in place during the next. */
  const [report, setReport] = useState<FileReport>();
  const [skipsBadRows, setSkipsBadRows] = useState(false);
  const preview = useUpload(projectId);
  const save = useUpload(projectId, (staged) => {
    const description = staged.rules > 0 && "Publish the rules under Routing Rules.";
    toast.success(`Staged ${effect(staged)}`, { description });
    redraw();
  });
  const { file, overwrite, patterns = "rules" } = choice;
  const summary = preview.data;

  function check(next: Choice) {
    setChoice(next);
    preview.reset();
    if (!next.file || next.file.size > LIMITS.redirectUploadBytes) return;
    preview.mutate(
      { patterns: "rules", ...next, file: next.file, skipBadRows: true, refusedFile: true },
      { onSettled: (data, error) => setReport(data ?? (error?.failure.report as FileReport)) },
    );
  }
  function choose(next: Choice) {
    save.reset();
    if (next.overwrite === overwrite) setSkipsBadRows(false);
    check(next);
  }
  const change = (part: Partial<Choice>) => choose({ ...choice, ...part });

  function stage() {
    if (!file || !summary) return;
    const { baseVersionId: versionId } = summary;
    const upload = { ...choice, file, patterns, versionId, skipBadRows: skipsBadRows };
    save.mutate(upload, {
      onSuccess: onClose,
      onError: ({ failure }) => failure.code === "conflict" && check(choice),
    });
  }

  const running = [save, preview].find(({ isPending }) => isPending);
  const needsColumns = report && lacksColumns(report) && !summary;
  const isConflict = save.error?.failure.code === "conflict";
  const failure = (isConflict ? null : save.error) ?? preview.error;
  const asksForColumns = needsColumns && failure === preview.error;
  const badRows = summary?.refused.count ?? 0;
  function refusal(): string | undefined {
    if (!summary)
      return needsColumns ? "Choose the columns." : "Choose a file that passes the check.";
    if (!effect(summary)) return "The file changes nothing.";
    return badRows > 0 && !skipsBadRows ? "Mend the refused rows, or leave them out." : undefined;
  }
  return (
    <FormDialog
      title="Import redirects"
      description="The whole file is checked first. Nothing is staged until you confirm."
      submitLabel={`Stage ${(summary && effect(summary)) || "changes"}`}
      refusal={refusal()}
      hasInput={Boolean(file)}
      action={{
        pending: save.isPending,
        formError:
          file && file.size > LIMITS.redirectUploadBytes
            ? TOO_LARGE
            : asksForColumns
              ? undefined
              : failure?.message,
      }}
      notice={
        <>
          {isConflict && (
            // A second Enter then lands here, and stages nothing.
            <div ref={takeFocus} tabIndex={-1} className="outline-none">
              <Callout tone="bad">Nothing was imported. {save.error?.message}</Callout>
            </div>
          )}
          {preview.error && !preview.error.failure.report && (
            <Button size="sm" className="self-start" onClick={() => check(choice)}>
              Check the file again
            </Button>
          )}
          {running && (
            <Progress
              {...(running.sentShare < 1
                ? { label: "Uploading and checking", share: running.sentShare }
                : { label: running === save ? "Saving" : "Comparing" })}
            />
          )}
          {badRows > 0 && (
            <Checkbox
              label={`Leave out ${plural(badRows, "refused row")} and import the rest`}
              checked={skipsBadRows}
              disabled={save.isPending}
              onChange={({ target }) => setSkipsBadRows(target.checked)}
            />
          )}
        </>
      }
      onSubmit={stage}
      onClose={onClose}
    >
      <fieldset disabled={save.isPending} className="flex min-w-0 flex-col gap-4">
        <FilePicker
          file={file}
          format={report?.format && FORMAT_NAMES[report.format]}
          onPick={(picked) => {
            setReport(undefined);
            choose({ overwrite, file: picked });
          }}
        />
        {!file && <CodeBlock text={EXAMPLE} label="the example file" />}
        <OptionSwitch
          label="Replace all redirects"
          hint="Remove every redirect that is not in the file."
          checked={overwrite}
          onChange={(checked) => change({ overwrite: checked })}
        />
        {summary?.unpublished && <Unpublished {...summary.unpublished} />}
        {needsColumns && (
          <Callout>Choose the column of old addresses and the column of new ones.</Callout>
        )}
        {report?.columns && !FIXED_COLUMNS.includes(report.format) && (
          <ColumnPicker
            columns={report.columns}
            chosen={choice}
            usualStatus={usualStatus(report.format)}
            onChange={change}
          />
        )}
        {report && !needsColumns && (
          <>
            {report.refused.count > 0 && <RefusedList refused={report.refused} />}
            {report.patterns.count > 0 && (
              <PatternList
                patterns={report.patterns}
                choice={patterns}
                onChange={(chosen) => change({ patterns: chosen })}
              />
            )}
            <Notes notes={report.notes} />
          </>
        )}
        {summary && <Preview summary={summary} />}
      </fieldset>
    </FormDialog>
  );
}
