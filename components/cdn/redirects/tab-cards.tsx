import { CornerUpRight, GitCompare, History, SearchX } from "lucide-react";
import { ProjectCommand } from "@/components/cdn/project-command";
import { Card } from "@/components/ui/card";
import { plural } from "@/components/ui/format";
import { EmptyState } from "@/components/ui/states";
import type { RedirectsPage, RedirectsVersion } from "@/lib/protocol/redirects/views";
import { ExportMenu } from "./export-menu";
import { HistoryTable } from "./history-table";
import { Pager, SearchBox } from "./list-controls";
import { RedirectsTable } from "./redirects-table";
import { PAGE_SIZE } from "./url-state";

interface ListCardProps {
  project: { id: string; name: string };
  listed: RedirectsPage;
  isDiff: boolean;
  search: string;
}

function NothingYet({ project, isDiff }: Pick<ListCardProps, "project" | "isDiff">) {
  if (isDiff) {
    return (
      <EmptyState
        icon={GitCompare}
        title="Nothing is staged"
        description="What you add, edit, delete or import waits here until it is published."
      />
    );
  }
  return (
    <EmptyState
      icon={CornerUpRight}
      title="No redirects yet"
      description="Add one, or import a spreadsheet with the columns source and destination."
    >
      <ProjectCommand project={project} words="redirects upload redirects.csv" />
    </EmptyState>
  );
}

export function ListCard({ project, listed, isDiff, search }: ListCardProps) {
  const { version, total, redirects } = listed;
  if (!version || (total === 0 && !search)) {
    return (
      <Card>
        <NothingYet project={project} isDiff={isDiff} />
      </Card>
    );
  }
  return (
    <Card>
      <div className="flex items-center gap-3 px-5 py-3">
        <SearchBox />
        <p
          role="status"
          className="ml-auto whitespace-nowrap text-[13px] text-muted max-sm:sr-only"
        >
          {plural(total, isDiff ? "change" : "redirect")}
        </p>
        {!isDiff && <ExportMenu projectId={project.id} version={version} />}
      </div>
      {total > 0 ? (
        <RedirectsTable projectId={project.id} redirects={redirects} isDiff={isDiff} />
      ) : (
        <EmptyState
          icon={SearchX}
          title="Nothing matches"
          description="No source or destination holds that text."
        />
      )}
      <Pager page={listed.page} perPage={listed.perPage} total={total} />
    </Card>
  );
}

interface HistoryCardProps {
  projectId: string;
  versions: RedirectsVersion[];
  page: number;
}

export function HistoryCard({ projectId, versions, page: wanted }: HistoryCardProps) {
  const published = versions.filter(({ state }) => state !== "staged");
  const page = Math.min(wanted, Math.ceil(published.length / PAGE_SIZE));
  return (
    <Card>
      {published.length > 0 ? (
        <HistoryTable
          projectId={projectId}
          versions={published.slice((page - 1) * PAGE_SIZE, page * PAGE_SIZE)}
        />
      ) : (
        <EmptyState
          icon={History}
          title="Nothing has been published"
          description="Each version that you publish is kept here, and can be restored in one step."
        />
      )}
      <Pager page={page} perPage={PAGE_SIZE} total={published.length} />
    </Card>
  );
}
