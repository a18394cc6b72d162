"use client";

import { ChevronRight } from "lucide-react";
import { useUrlState } from "@/components/hooks/use-url-state";
import { Badge, TONES } from "@/components/ui/badge";
import { Card } from "@/components/ui/card";
import { cn } from "@/components/ui/cn";
import { formatMs } from "@/components/ui/format";
import { RelativeTime } from "@/components/ui/relative-time";
import { RowSheet } from "@/components/ui/row-sheet";
import { RowButton } from "@/components/ui/table";
import {
  bySection,
  type CheckReport,
  countResults,
  describeCounts,
  type Finding,
  RESULTS,
} from "@/lib/protocol/api/check-report";
import { CallDetails } from "./call-details";
import { Remark, ResultBadge } from "./results";

const COUNTS = {
  fail: ["Failed", "text-bad"],
  warn: ["Warnings", "text-warn"],
  pass: ["Passed", "text-good"],
  skip: ["Skipped", ""],
};

export function CheckRunning({ since }: { since?: number }) {
  return (
    <div role="status" className="border-t px-5 py-4">
      <p className="flex flex-wrap items-center gap-2 font-medium">
        <Badge tone="accent">Running</Badge> A check is under way
      </p>
      <p className="mt-1.5 text-[13px] text-muted">
        {since && (
          <>
            It began <RelativeTime at={since} />.{" "}
          </>
        )}
        It goes on if you leave this page, and its result appears here.
      </p>
    </div>
  );
}

export function CheckCutShort({ startedAt }: { startedAt: number }) {
  return (
    <div role="status" className="border-t px-5 py-4">
      <p className="flex flex-wrap items-center gap-2 font-medium">
        <Badge tone="warn">No result</Badge> The last check did not finish
      </p>
      <p className="mt-1.5 text-[13px] text-muted">
        It began <RelativeTime at={startedAt} />, and Selvedge stopped or failed before its end. Run
        it again.
      </p>
    </div>
  );
}

/** `outdated` says that the integration has been changed since. */
export function CheckSummary({ report, outdated }: { report: CheckReport; outdated: boolean }) {
  const { passed, counts, baseUrl, startedAt, durationMs } = report;
  return (
    <div className="flex flex-wrap items-center justify-between gap-x-10 gap-y-4 border-t px-5 py-4">
      <div role="status" className="min-w-0">
        <p className="flex flex-wrap items-center gap-2 font-medium">
          <ResultBadge result={passed ? "pass" : "fail"} />
          {passed ? "The provider keeps the contract" : "The provider breaks the contract"}
        </p>
        <p className="wrap-anywhere mt-1.5 text-[13px] text-muted">
          Checked at {baseUrl} <RelativeTime at={startedAt} />, in{" "}
          <span className="whitespace-nowrap">{formatMs(durationMs)}</span>.{" "}
          {outdated && (
            <span className={cn("rounded-sm px-1", TONES.warn)}>
              Its settings have changed since.
            </span>
          )}
        </p>
      </div>
      <dl className="flex gap-7">
        {RESULTS.map((result) => (
          <div key={result} className="flex flex-col-reverse">
            <dt className="text-[13px] text-muted">{COUNTS[result][0]}</dt>
            <dd
              className={cn(
                "font-semibold text-xl tabular-nums",
                counts[result] > 0 ? COUNTS[result][1] : "text-muted",
              )}
            >
              {counts[result]}
            </dd>
          </div>
        ))}
      </dl>
    </div>
  );
}

function FindingRow({ finding, onOpen }: { finding: Finding; onOpen(): void }) {
  const { title, rule, result, messages, callId } = finding;
  return (
    <li className="relative flex items-start gap-3 border-t px-5 py-2.5 has-data-opens-row:hover:bg-canvas">
      <span className="flex w-21 shrink-0">
        <ResultBadge result={result} />
      </span>
      <div className="wrap-anywhere min-w-0 flex-1 leading-5.5">
        {callId === undefined ? title : <RowButton onClick={onOpen}>{title}</RowButton>}
        {[...new Set(messages)].map((text) => (
          <p key={text} className="text-[13px] text-muted">
            <Remark text={text} />
          </p>
        ))}
      </div>
      <code className="text-muted text-xs leading-5.5 max-md:hidden">{rule}</code>
    </li>
  );
}

/** A section with no faults starts folded. A finding opens the call that shows it. */
export function Findings({ integration, report }: { integration: string; report: CheckReport }) {
  const [openId, setOpenId] = useUrlState("call");
  const sections = bySection(report.findings);
  const withCalls = sections.flatMap(([, all]) => all.filter(({ callId }) => callId !== undefined));
  const open = withCalls.find(({ callId }) => String(callId) === openId);
  return (
    <Card>
      {sections.map(([section, findings]) => {
        const counts = countResults(findings);
        const worst = RESULTS.find((result) => counts[result] > 0) ?? "pass";
        return (
          <details
            key={`${report.startedAt} ${section}`}
            open={counts.fail + counts.warn > 0}
            className="group border-t first:border-t-0"
          >
            <summary className="flex min-h-12 list-none items-center gap-2 px-5 py-2 -outline-offset-2 hover:bg-canvas group-open:bg-canvas">
              <ChevronRight className="size-4 shrink-0 text-muted transition-transform group-open:rotate-90" />
              <span className="wrap-anywhere mr-auto font-medium">{section}</span>
              <span className="mr-2 text-[13px] text-muted max-sm:hidden">
                {describeCounts(counts)}
              </span>
              <ResultBadge result={worst} />
            </summary>
            <ul aria-label={section}>
              {findings.map((finding) => (
                <FindingRow
                  key={`${finding.title} ${finding.callId}`}
                  finding={finding}
                  onOpen={() => setOpenId(String(finding.callId))}
                />
              ))}
            </ul>
          </details>
        );
      })}
      {open?.callId !== undefined && (
        <RowSheet
          title={open.title}
          description={open.section}
          keys={withCalls.map(({ callId }) => String(callId))}
          current={String(open.callId)}
          onSelect={setOpenId}
        >
          <CallDetails integration={integration} id={open.callId} />
        </RowSheet>
      )}
    </Card>
  );
}
