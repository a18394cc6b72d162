"use client";

import { CircleCheck, Lightbulb } from "lucide-react";
import { Card, CardBody } from "@/components/ui/card";
import { Fact, Facts } from "@/components/ui/facts";
import { plural } from "@/components/ui/format";
import { Link } from "@/components/ui/link";
import { QueryState } from "@/components/ui/query-state";
import { EmptyState } from "@/components/ui/states";
import type { Advice } from "@/lib/protocol/traffic/views";
import { useEnvironment } from "./filters";
import { useAdvice, useProjectLink } from "./use-traffic";

function AdviceCard({ title, evidence, fix, examples }: Advice) {
  const linkTo = useProjectLink();
  const distinct = [...new Map(examples.map((example) => [example.target, example])).values()];
  return (
    <Card title={title} className="wrap-anywhere">
      <CardBody>
        <Facts className="grid-cols-1 md:grid-cols-2">
          <Fact label="Evidence">{evidence}</Fact>
          <Fact label="Fix">{fix}</Fact>
          {examples.length > 0 && (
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
          )}
        </Facts>
      </CardBody>
    </Card>
  );
}

export function AdviceView({ projectId }: { projectId: string }) {
  return (
    <QueryState query={useAdvice(projectId, useEnvironment())}>
      {({ advice, examined }) =>
        advice.length > 0 ? (
          advice.map((one) => <AdviceCard key={one.title} {...one} />)
        ) : (
          <Card>
            {examined === 0 ? (
              <EmptyState
                icon={Lightbulb}
                title="No requests to learn from yet"
                description="Advice is drawn from the request log, once the site has had some visitors."
              />
            ) : (
              <EmptyState
                icon={CircleCheck}
                title="Nothing to suggest"
                description={`In ${plural(examined, "logged request")}, no cookie blocks a busy path, no tag is lost, and nothing splits the cache.`}
              />
            )}
          </Card>
        )
      }
    </QueryState>
  );
}
