"use client";

import { Download } from "lucide-react";
import { useUrlState } from "@/components/hooks/use-url-state";
import { Badge } from "@/components/ui/badge";
import { buttonStyles } from "@/components/ui/button-styles";
import { Callout } from "@/components/ui/callout";
import { CopyText } from "@/components/ui/code";
import { Dialog, DialogBody } from "@/components/ui/dialog";
import { Fact, Facts } from "@/components/ui/facts";
import { RelativeTime } from "@/components/ui/relative-time";
import { RowButton, Table, Td, Th, Tr } from "@/components/ui/table";
import type { RedirectsVersion } from "@/lib/protocol/redirects/views";
import { VersionDiff } from "./change-list";
import { exportUrl } from "./export-menu";
import { VersionButton } from "./version-button";

const SHOWN_CHANGES = 100;

function VersionSheet({
  projectId,
  version,
  onClose,
}: {
  projectId: string;
  version: RedirectsVersion;
  onClose(): void;
}) {
  return (
    <Dialog
      placement="right"
      title={version.name}
      description="What this version changed when it was first published."
      onClose={onClose}
    >
      <DialogBody>
        <Facts>
          <Fact label="Last edited by">{version.authorName}</Fact>
          <Fact label="Made live by">{version.liveByName}</Fact>
          <Fact label="Id">
            <CopyText text={version.id} label="the version's id" />
          </Fact>
          <Fact label="Redirects">
            {version.redirectCount.toLocaleString("en")}
            <a
              href={exportUrl(projectId, version.id, "csv")}
              download
              className={buttonStyles({ size: "sm", variant: "ghost" })}
            >
              <Download /> Export as CSV
            </a>
          </Fact>
        </Facts>
        <VersionDiff
          projectId={projectId}
          versionId={version.id}
          against="previous"
          rows={SHOWN_CHANGES}
        />
      </DialogBody>
    </Dialog>
  );
}

export function HistoryTable({
  projectId,
  versions,
  hasStaged,
}: {
  projectId: string;
  versions: RedirectsVersion[];
  hasStaged: boolean;
}) {
  const [openId, setOpenId] = useUrlState("version");
  const open = versions.find(({ id }) => id === openId);
  return (
    <>
      <Table
        label="Published versions"
        head={
          <>
            <Th>Version</Th>
            <Th wide numeric>
              Redirects
            </Th>
            <Th wide>Made live by</Th>
            <Th>When</Th>
            <Th numeric>
              <span className="sr-only">State</span>
            </Th>
          </>
        }
      >
        {versions.map((version) => (
          <Tr key={version.id}>
            <Td>
              <RowButton
                className="wrap-anywhere font-medium"
                onClick={() => setOpenId(version.id)}
              >
                {version.name}
              </RowButton>
            </Td>
            <Td wide numeric>
              {version.redirectCount.toLocaleString("en")}
            </Td>
            <Td wide>{version.liveByName}</Td>
            <Td className="whitespace-nowrap text-muted">
              <RelativeTime at={version.liveAt ?? version.modifiedAt} />
            </Td>
            <Td numeric>
              {version.state === "live" ? (
                <Badge tone="good">Live</Badge>
              ) : (
                <span className="relative z-10">
                  <VersionButton
                    projectId={projectId}
                    versionId={version.id}
                    action="restore"
                    label="Restore"
                  >
                    {hasStaged && (
                      <Callout tone="warn">
                        The staged version stays as it is, so publishing it later would undo this
                        restore. Discard it if you do not want that.
                      </Callout>
                    )}
                  </VersionButton>
                </span>
              )}
            </Td>
          </Tr>
        ))}
      </Table>
      {open && (
        <VersionSheet projectId={projectId} version={open} onClose={() => setOpenId(null)} />
      )}
    </>
  );
}
