"use client";

import { Download } from "lucide-react";
import { useState } from "react";
import { LiveOrRestore, VersionFacts } from "@/components/cdn/staging/history-parts";
import { useUrlState } from "@/components/hooks/use-url-state";
import { buttonStyles } from "@/components/ui/button-styles";
import { Dialog, DialogBody } from "@/components/ui/dialog";
import { Fact, Facts } from "@/components/ui/facts";
import { RelativeTime } from "@/components/ui/relative-time";
import { RowButton, Table, Td, Th, Tr } from "@/components/ui/table";
import { type RedirectsVersion, versionLabel } from "@/lib/protocol/redirects/views";
import { listNames } from "@/lib/protocol/staging/authors";
import { RestoreDialog } from "../staging/version-dialog";
import { VersionDiff } from "./change-list";
import { exportUrl } from "./export-menu";
import { REDIRECT_VERSIONING } from "./staged-redirects";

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
      isForReading
      title={versionLabel(version)}
      description="What this version changed when it was first published."
      onClose={onClose}
    >
      <DialogBody>
        <Facts>
          <VersionFacts id={version.id} authors={version.authors} liveBy={version.liveByName} />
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
}: {
  projectId: string;
  versions: RedirectsVersion[];
}) {
  const [openId, setOpenId] = useUrlState("version");
  const [restoring, setRestoring] = useState<RedirectsVersion>();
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
            <Th wide>Changed by</Th>
            <Th>Went live</Th>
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
                {versionLabel(version)}
              </RowButton>
            </Td>
            <Td wide numeric>
              {version.redirectCount.toLocaleString("en")}
            </Td>
            <Td wide className="wrap-anywhere">
              {listNames(version.authors)}
            </Td>
            <Td className="text-muted">
              <RelativeTime at={version.liveAt ?? version.modifiedAt} />{" "}
              <span className="wrap-anywhere max-md:hidden">by {version.liveByName}</span>
            </Td>
            <Td numeric>
              <LiveOrRestore
                kind="redirects"
                isLive={version.state === "live"}
                label="Restore"
                onRestore={() => setRestoring(version)}
              />
            </Td>
          </Tr>
        ))}
      </Table>
      {restoring && (
        <RestoreDialog
          versioning={REDIRECT_VERSIONING}
          projectId={projectId}
          versionId={restoring.id}
          title={`Restore ${versionLabel(restoring)}?`}
          submitLabel="Restore"
          done="Restored the redirects"
          onClose={() => setRestoring(undefined)}
        />
      )}
      {open && (
        <VersionSheet projectId={projectId} version={open} onClose={() => setOpenId(null)} />
      )}
    </>
  );
}
