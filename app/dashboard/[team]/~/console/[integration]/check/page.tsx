import { ListChecks } from "lucide-react";
import type { ConsoleRoute } from "@/app/route-props";
import { CheckSummary, Findings } from "@/components/marketplace/console/check-report";
import { RunCheck } from "@/components/marketplace/console/run-check";
import { CodeBlock } from "@/components/ui/code";
import { EmptyState } from "@/components/ui/states";
import { load } from "@/lib/control/http/load-page";
import { getCheckReport } from "@/lib/control/marketplace/check/check-integration";
import { getOwnIntegration } from "@/lib/control/marketplace/integrations/read-integrations";

export const metadata = { title: "Check · Provider Console" };

export default async function CheckPage({ params }: ConsoleRoute) {
  const scope = await params;
  const [{ id, slug, updatedAt }, { report }] = await Promise.all([
    load(getOwnIntegration, scope),
    load(getCheckReport, scope),
  ]);
  return (
    <>
      <RunCheck integration={id}>
        {report ? (
          <CheckSummary report={report} outdated={updatedAt > report.startedAt} />
        ) : (
          <EmptyState
            icon={ListChecks}
            title="Not checked yet"
            description="Start the provider's server, and run the check here or in CI."
          >
            <CodeBlock
              text={`selvedge integration check ${slug} --scope ${scope.team}`}
              label="the command"
            />
          </EmptyState>
        )}
      </RunCheck>
      {report && <Findings integration={id} report={report} />}
    </>
  );
}
