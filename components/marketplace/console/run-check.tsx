"use client";

import { ListChecks, Play } from "lucide-react";
import { useState } from "react";
import { routeAction } from "@/components/hooks/fetch-api";
import { useAction } from "@/components/hooks/use-action";
import { Button } from "@/components/ui/button";
import { Callout } from "@/components/ui/callout";
import { Card, CardBody } from "@/components/ui/card";
import { CodeBlock } from "@/components/ui/code";
import { TextField } from "@/components/ui/field";
import { Form } from "@/components/ui/form";
import { EmptyState } from "@/components/ui/states";
import { useWorkspace } from "@/components/workspace/workspace";
import type { CheckStatus } from "@/lib/control/marketplace/check/check-integration";
import { SETTING } from "@/lib/control/marketplace/contract/compared";
import type { Integration } from "@/lib/control/marketplace/model/integration";
import type { CheckReport } from "@/lib/protocol/api/check-report";
import { CheckCutShort, CheckRunning, CheckSummary, Findings } from "./check-report";

function NotChecked({ slug }: { slug: string }) {
  const { team } = useWorkspace();
  return (
    <EmptyState
      icon={ListChecks}
      title="Not checked yet"
      description="Start the provider's server, and run the check here or in CI."
    >
      <CodeBlock
        text={`selvedge integration check ${slug} --scope ${team.slug}`}
        label="the command"
      />
    </EmptyState>
  );
}

interface RunCheckProps {
  integration: Pick<Integration, "id" | "slug" | "updatedAt">;
  status: CheckStatus;
}

/**
 * Starts a check, and shows the newest one: a report is hidden once a later check has begun. It asks
 * for any setting whose value the check could not make up.
 */
export function RunCheck({ integration: { id, slug, updatedAt }, status }: RunCheckProps) {
  const { unfinished } = status;
  const [answered, setAnswered] = useState<string[]>([]);
  const action = useAction(routeAction<{ report: CheckReport }>(`/integrations/${id}/check`));
  const refused = Object.keys(action.errors)
    .filter((name) => name.startsWith(SETTING))
    .map((name) => name.slice(SETTING.length));
  const asked = [...new Set([...answered, ...refused])];
  // The action ends before the page has been redrawn with its report.
  const behind = (action.result?.report.startedAt ?? 0) > (status.report?.startedAt ?? 0);
  const running = action.pending || behind || Boolean(unfinished?.running);
  const report = running || unfinished ? null : status.report;
  const start = (
    <Button type="submit" variant="primary" pending={running}>
      <Play /> {running ? "Checking…" : "Run check"}
    </Button>
  );
  return (
    <>
      <Form
        onSubmit={(metadata) => {
          setAnswered(asked);
          action.run({ metadata });
        }}
      >
        <Card
          title="Contract check"
          description="Installs, provisions, buys credit and uninstalls as a throwaway team, repeats requests, and sends tokens that must be refused. Nothing is charged."
          action={start}
        >
          <CardBody className="flex flex-col gap-4 empty:hidden">
            {asked.map((key) => (
              <TextField
                key={key}
                label={`A value for the setting ${key}`}
                name={key}
                code
                className="max-w-sm"
                error={action.errors[SETTING + key]}
              />
            ))}
            {action.formError && refused.length === 0 && (
              <Callout tone="bad">{action.formError}</Callout>
            )}
          </CardBody>
          {running && (
            <CheckRunning since={unfinished?.running ? unfinished.startedAt : undefined} />
          )}
          {!running && unfinished && <CheckCutShort startedAt={unfinished.startedAt} />}
          {!running && !unfinished && !report && <NotChecked slug={slug} />}
          {report && <CheckSummary report={report} outdated={updatedAt > report.startedAt} />}
        </Card>
      </Form>
      {report && <Findings integration={id} report={report} />}
    </>
  );
}
