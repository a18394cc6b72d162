"use client";

import { History } from "lucide-react";
import { usePathname } from "next/navigation";
import { ProjectCommand } from "@/components/cdn/project-command";
import { useUrlState } from "@/components/hooks/use-url-state";
import { Button } from "@/components/ui/button";
import { buttonStyles } from "@/components/ui/button-styles";
import { CardFooter } from "@/components/ui/card";
import { Link } from "@/components/ui/link";
import { RelativeTime } from "@/components/ui/relative-time";
import { RowSheet } from "@/components/ui/row-sheet";
import { EmptyState } from "@/components/ui/states";
import { RowButton, Table, Td, Th, Tr } from "@/components/ui/table";
import type { PurgeReceipt } from "@/lib/protocol/api/receipts";
import { PurgeDetails } from "./purge-details";
import { environmentName, ModeBadge, PurgeSubject, RegionsBadge, viaName } from "./receipt";
import { type PurgesView, usePurges } from "./use-purges";

const HEAD = (
  <>
    <Th className="w-px">Action</Th>
    <Th>Content</Th>
    <Th wide>Environment</Th>
    <Th wide>By</Th>
    <Th wide>Receipt</Th>
    <Th numeric>When</Th>
  </>
);

function PurgeRow({ purge, onOpen }: { purge: PurgeReceipt; onOpen(): void }) {
  return (
    <Tr>
      <Td>
        <RowButton
          aria-label={`Receipt of ${purge.mode}, change ${purge.sequence}`}
          onClick={onOpen}
        >
          <ModeBadge mode={purge.mode} />
        </RowButton>
      </Td>
      <Td className="max-md:w-full max-md:max-w-0">
        <PurgeSubject purge={purge} most={3} />
      </Td>
      <Td wide className="text-muted">
        {environmentName(purge)}
      </Td>
      <Td wide className="max-w-64 truncate">
        {purge.actor.name} <span className="ml-1 text-[13px] text-muted">{viaName(purge)}</span>
      </Td>
      <Td wide>
        <RegionsBadge regions={purge.regions} />
      </Td>
      <Td numeric className="text-muted">
        <RelativeTime at={purge.createdAt} />
      </Td>
    </Tr>
  );
}

function Pager({ until, next }: { until?: string; next: number | null }) {
  const pathname = usePathname();
  if (!until && next === null) return null;
  return (
    <CardFooter>
      <div className="flex gap-2">
        {until && (
          <Link href={pathname} className={buttonStyles({ size: "sm" })}>
            Newest
          </Link>
        )}
        {next !== null && (
          <Link href={`${pathname}?until=${next}`} className={buttonStyles({ size: "sm" })}>
            Older
          </Link>
        )}
      </div>
    </CardFooter>
  );
}

interface PurgeHistoryProps extends PurgesView {
  projectName: string;
  paged?: boolean;
}

/** Who purged what. It belongs inside a card. */
export function PurgeHistory({ projectName, paged, ...view }: PurgeHistoryProps) {
  const { data, error, refetch, isFetching } = usePurges(view);
  const [openId, setOpenId] = useUrlState("receipt");
  const open = data.items.find(({ id }) => id === openId);

  return (
    <>
      {data.items.length === 0 ? (
        <EmptyState
          icon={History}
          title={view.until ? "No older purges" : "Nothing has been purged"}
          description="Purges from the dashboard, the API and the CLI all appear here."
        >
          <ProjectCommand project={{ name: projectName }} words="cache invalidate --tag <tag>" />
        </EmptyState>
      ) : (
        <Table label="Purges" head={HEAD}>
          {data.items.map((purge) => (
            <PurgeRow key={purge.id} purge={purge} onOpen={() => setOpenId(purge.id)} />
          ))}
        </Table>
      )}
      {error && (
        <CardFooter
          hint={
            <span role="alert" className="text-bad">
              This list may be out of date. {error.message}
            </span>
          }
        >
          <Button size="sm" pending={isFetching} onClick={() => refetch()}>
            Try again
          </Button>
        </CardFooter>
      )}
      {paged && <Pager until={view.until} next={data.next} />}
      {openId && (
        <RowSheet
          title="Purge receipt"
          description={open && `Change ${open.sequence} in the log.`}
          keys={open ? data.items.map(({ id }) => id) : []}
          current={openId}
          onSelect={setOpenId}
        >
          <PurgeDetails key={openId} projectId={view.projectId} id={openId} known={open} />
        </RowSheet>
      )}
    </>
  );
}
