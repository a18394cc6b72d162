"use client";

import { CircleCheck, Lightbulb } from "lucide-react";
import { CureText } from "@/components/cdn/cure";
import { buttonStyles } from "@/components/ui/button-styles";
import { Card, CardBody } from "@/components/ui/card";
import { Fact, Facts } from "@/components/ui/facts";
import { formatShare, plural } from "@/components/ui/format";
import { Link } from "@/components/ui/link";
import { QueryState } from "@/components/ui/query-state";
import { EmptyState } from "@/components/ui/states";
import { type Advice, type AdviceReport, ENOUGH_TO_JUDGE } from "@/lib/protocol/traffic/views";
import { useEnvironment } from "./filters";
import { useAdvice, useProjectLink } from "./use-traffic";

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
          {report.advice.map(({ title, ...finding }) => (
            <Card key={title} title={title} className="wrap-anywhere">
              <CardBody>
                <Finding {...finding} />
              </CardBody>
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
