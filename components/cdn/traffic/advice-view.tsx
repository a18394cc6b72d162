"use client";

import { useQueryClient } from "@tanstack/react-query";
import { CircleCheck, Lightbulb } from "lucide-react";
import { updateProjectAction } from "@/app/actions/projects";
import { CureText } from "@/components/cdn/cure";
import { ReplayNote } from "@/components/cdn/projects/replay-note";
import { useAction } from "@/components/hooks/use-action";
import { announceLive } from "@/components/ui/announce-live";
import { Button } from "@/components/ui/button";
import { buttonStyles } from "@/components/ui/button-styles";
import { Card, CardBody, CardFooter } from "@/components/ui/card";
import { Fact, Facts } from "@/components/ui/facts";
import { formatShare, plural } from "@/components/ui/format";
import { Link } from "@/components/ui/link";
import { QueryState } from "@/components/ui/query-state";
import { EmptyState } from "@/components/ui/states";
import { useRefusal } from "@/components/workspace/workspace";
import type { CacheKey } from "@/lib/protocol/cache/key-settings";
import { type Advice, type AdviceReport, ENOUGH_TO_JUDGE } from "@/lib/protocol/traffic/views";
import { useEnvironment } from "./filters";
import { useAdvice, useProjectLink } from "./use-traffic";

/** What fits in a button on a phone. */
const LABEL_CHARACTERS = 24;

function Examples({ examples }: Pick<Advice, "examples">) {
  const linkTo = useProjectLink();
  const distinct = [...new Map(examples.map((example) => [example.target, example])).values()];
  if (distinct.length === 0) return null;
  return (
    <Fact label="In the log" wide>
      {distinct.map(({ id, target }) => (
        <Link
          key={id}
          href={linkTo("requests", { request: id })}
          className="max-w-[min(18rem,100%)] truncate rounded-sm border bg-canvas px-1.5 font-mono text-xs leading-6 hover:border-accent hover:text-accent"
        >
          {target}
        </Link>
      ))}
    </Fact>
  );
}

function Finding({ evidence, fix, place, examples }: Omit<Advice, "kind" | "title">) {
  return (
    <Facts className="grid-cols-1 md:grid-cols-2">
      <Fact label="Evidence">{evidence}</Fact>
      <Fact label="Fix">
        <CureText text={fix} place={place} />
      </Fact>
      <Examples examples={examples} />
    </Facts>
  );
}

/** Saves the setting that mends a finding, unless a colleague has changed the key since the advice was made. */
function ApplySetting({
  projectId,
  current,
  cacheKey,
}: {
  projectId: string;
  current: CacheKey;
  cacheKey: CacheKey;
}) {
  const queries = useQueryClient();
  const action = useAction(updateProjectAction, {
    toastErrors: true,
    onSuccess(updated) {
      announceLive("Cache key saved", updated);
      void queries.invalidateQueries({ queryKey: ["advice", projectId] });
    },
  });
  const added = cacheKey.ignoreQuery.filter((name) => !current.ignoreQuery.includes(name));
  const named = added.join(", ");
  const ignoring = named.length <= LABEL_CHARACTERS ? named : plural(added.length, "parameter");
  return (
    <CardFooter hint="The cache starts afresh.">
      <Button
        size="sm"
        variant="primary"
        pending={action.pending}
        refusal={useRefusal("project:write")}
        onClick={() =>
          action.run({ project: projectId, cacheKey, expected: { cacheKey: current } })
        }
      >
        {added.length > 0 ? `Ignore ${ignoring}` : "Share across clients"}
      </Button>
    </CardFooter>
  );
}

function Misses({ advice, misses, examined }: AdviceReport) {
  const missed = misses.reduce((sum, { requests }) => sum + requests, 0);
  const others = advice.length > 0 ? "Another " : "";
  return (
    <Card
      title={`${others}${formatShare(missed, examined)} of the logged requests missed the cache`}
      description="Some misses are as they should be. These are the reasons, the commonest first."
      className="wrap-anywhere"
    >
      {misses.map(({ reason, label, requests, why, cure, examples }) => (
        <CardBody key={reason} className="border-t pt-4">
          <h3 className="mb-2 font-medium">
            {label}: {plural(requests, "request")}
          </h3>
          <Finding evidence={why} fix={cure?.text ?? ""} place={cure?.place} examples={examples} />
        </CardBody>
      ))}
    </Card>
  );
}

function NoFindings({ verdict, examined }: AdviceReport) {
  const linkTo = useProjectLink();
  const logged = plural(examined, "logged request");
  if (verdict === "clear") {
    const description = `In ${logged}, few missed the cache for a lasting reason, no tag is lost, and nothing splits the cache.`;
    return <EmptyState icon={CircleCheck} title="Nothing to suggest" description={description} />;
  }
  return (
    <EmptyState
      icon={Lightbulb}
      title={examined === 0 ? "No requests to learn from yet" : "Too little traffic to judge"}
      description={`Advice is drawn from the request log, and takes about ${ENOUGH_TO_JUDGE} requests.${examined > 0 ? ` So far it has ${logged}.` : ""}`}
    >
      <Link href={linkTo("simulation")} className={buttonStyles()}>
        Simulate visitors
      </Link>
    </EmptyState>
  );
}

export function AdviceView({ projectId }: { projectId: string }) {
  return (
    <QueryState query={useAdvice(projectId, useEnvironment())}>
      {(report) => (
        <>
          {report.advice.map(({ title, setting, ...finding }) => (
            <Card key={title} title={title} className="wrap-anywhere">
              <CardBody className="flex flex-col gap-4">
                <Finding {...finding} />
                {setting && <ReplayNote replay={setting} />}
              </CardBody>
              {setting && (
                <ApplySetting
                  projectId={projectId}
                  current={report.cacheKey}
                  cacheKey={setting.cacheKey}
                />
              )}
            </Card>
          ))}
          {report.misses.length > 0 && <Misses {...report} />}
          {report.verdict !== "findings" && (
            <Card>
              <NoFindings {...report} />
            </Card>
          )}
        </>
      )}
    </QueryState>
  );
}
