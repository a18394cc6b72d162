"use client";

import { History } from "lucide-react";
import { type ComponentType, useState } from "react";
import { useUrlState } from "@/components/hooks/use-url-state";
import { buttonStyles } from "@/components/ui/button-styles";
import { Card, CardFooter } from "@/components/ui/card";
import { Facts } from "@/components/ui/facts";
import { Link } from "@/components/ui/link";
import { RelativeTime } from "@/components/ui/relative-time";
import { RowSheet } from "@/components/ui/row-sheet";
import { EmptyState } from "@/components/ui/states";
import { RowButton, Table, Td, Th, Tr } from "@/components/ui/table";
import { type Author, listNames } from "@/lib/protocol/staging/authors";
import { LiveOrRestore, VersionFacts } from "./history-parts";
import { type ChangesProps, RestoreDialog, type Versioning } from "./version-dialog";

interface PublishedVersion {
  id: string;
  number?: number | null;
  /** Such as "3 rules". */
  contents: string;
  authors: Author[];
  isLive: boolean;
  liveAt: number;
  liveBy?: string | null;
}

export interface HistoryProps {
  projectId: string;
  versions: PublishedVersion[];
  olderHref?: string;
}

const HEAD = (
  <>
    <Th>Version</Th>
    <Th wide>Holds</Th>
    <Th wide>Changed by</Th>
    <Th>Went live</Th>
    <Th>
      <span className="sr-only">Actions</span>
    </Th>
  </>
);

/** The published versions of the routing rules or the firewall. */
export function VersionHistory({
  versioning,
  Diff,
  projectId,
  versions,
  olderHref,
}: HistoryProps & {
  versioning: Versioning;
  Diff: ComponentType<ChangesProps & { against: "previous" }>;
}) {
  const [openId, setOpenId] = useUrlState("version");
  const [restoring, setRestoring] = useState<PublishedVersion>();
  const open = versions.find(({ id }) => id === openId);
  if (versions.length === 0) {
    return (
      <Card>
        <EmptyState
          icon={History}
          title="Nothing has been published"
          description="Each published version is kept here, and can be made live again in one step."
        />
      </Card>
    );
  }
  return (
    <Card>
      <Table label="Versions" head={HEAD}>
        {versions.map((version) => (
          <Tr key={version.id}>
            <Td>
              <RowButton
                onClick={() => setOpenId(version.id)}
                className="whitespace-nowrap font-medium"
              >
                Version {version.number}
              </RowButton>
            </Td>
            <Td wide className="text-muted">
              {version.contents}
            </Td>
            <Td wide className="wrap-anywhere">
              {listNames(version.authors)}
            </Td>
            <Td className="text-muted">
              <RelativeTime at={version.liveAt} />{" "}
              <span className="max-md:hidden">by {version.liveBy}</span>
            </Td>
            <Td numeric>
              <LiveOrRestore
                kind={versioning.kind}
                isLive={version.isLive}
                label="Roll back"
                onRestore={() => setRestoring(version)}
              />
            </Td>
          </Tr>
        ))}
      </Table>
      {olderHref && (
        <CardFooter>
          <Link href={olderHref} className={buttonStyles({ size: "sm" })}>
            Older
          </Link>
        </CardFooter>
      )}
      {open && (
        <RowSheet
          title={`Version ${open.number}`}
          description="What this version changed when it was first published."
          keys={versions.map(({ id }) => id)}
          current={open.id}
          onSelect={setOpenId}
        >
          <Facts>
            <VersionFacts id={open.id} authors={open.authors} liveBy={open.liveBy} />
          </Facts>
          <Diff projectId={projectId} versionId={open.id} against="previous" />
        </RowSheet>
      )}
      {restoring && (
        <RestoreDialog
          versioning={versioning}
          projectId={projectId}
          versionId={restoring.id}
          title={`Roll back to version ${restoring.number}?`}
          submitLabel="Roll back"
          done="Rolled back"
          onClose={() => setRestoring(undefined)}
        />
      )}
    </Card>
  );
}
