import { History, Lock } from "lucide-react";
import type { TeamRoute } from "@/app/route-props";
import { ActivityFilters, ExportActivity } from "@/components/cdn/activity/activity-filters";
import { ActivityTable } from "@/components/cdn/activity/activity-table";
import { buttonStyles } from "@/components/ui/button-styles";
import { Card, CardFooter } from "@/components/ui/card";
import { Link } from "@/components/ui/link";
import { Page } from "@/components/ui/page";
import { EmptyState } from "@/components/ui/states";
import { teamPath } from "@/components/workspace/paths";
import { refusal } from "@/lib/control/accounts/teams/permissions";
import { getTeam } from "@/lib/control/accounts/teams/read-teams";
import { listActivity, listActivityFacets } from "@/lib/control/cdn/activity/list-activity";
import { load } from "@/lib/control/http/load-page";
import { parseDurationMs } from "@/lib/protocol/text/units";

export const metadata = { title: "Activity" };

const HEADING = { title: "Activity", description: "Who did what in the team, and from where." };
const FILTERS = ["action", "actor", "project", "via", "period"];

export default async function ActivityPage({
  params,
  searchParams,
}: TeamRoute & { searchParams: Promise<Record<string, string | undefined>> }) {
  const team = await load(getTeam, await params);
  const refused = refusal(team.role, "activity:read");
  if (refused) {
    return (
      <Page {...HEADING}>
        <Card>
          <EmptyState icon={Lock} title="The log is hidden from you" description={refused}>
            <Link href={teamPath(team.slug, "members")} className={buttonStyles()}>
              See who can change your role
            </Link>
          </EmptyState>
        </Card>
      </Page>
    );
  }

  const { until, ...asked } = await searchParams;
  const chosen = Object.fromEntries(
    FILTERS.flatMap((name) => (asked[name] ? [[name, String(asked[name])]] : [])),
  );
  const { period = "", ...filters } = chosen;
  const ageMs = parseDurationMs(period);
  const query = { ...filters, team: team.id, since: `${ageMs ? Date.now() - ageMs : 0}` };
  const [{ items, next }, facets] = await Promise.all([
    load(listActivity, { ...query, until }),
    load(listActivityFacets, query),
  ]);
  const pageLink = (label: string, cursor?: object) => (
    <Link
      href={`?${new URLSearchParams({ ...chosen, ...cursor })}`}
      className={buttonStyles({ size: "sm" })}
    >
      {label}
    </Link>
  );
  return (
    <Page {...HEADING} actions={<ExportActivity query={query} />}>
      <ActivityFilters chosen={chosen} {...facets} />
      <Card>
        {items.length > 0 ? (
          <ActivityTable events={items} />
        ) : (
          <EmptyState
            icon={History}
            title="Nothing to show"
            description="Purges, deployments, publishes and changes to the team appear here, if the filters match them."
          >
            {Object.keys(chosen).length > 0 && (
              <Link href={teamPath(team.slug, "activity")} className={buttonStyles()}>
                Clear the filters
              </Link>
            )}
          </EmptyState>
        )}
        {(until || next !== null) && (
          <CardFooter>
            <div className="flex gap-2">
              {until && pageLink("Newest")}
              {next !== null && pageLink("Older", { until: next })}
            </div>
          </CardFooter>
        )}
      </Card>
    </Page>
  );
}
