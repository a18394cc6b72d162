"use client";

import { History } from "lucide-react";
import { useState } from "react";
import { LiveOrRestore, VersionFacts } from "@/components/cdn/staging/history-parts";
import { useUrlState } from "@/components/hooks/use-url-state";
import { buttonStyles } from "@/components/ui/button-styles";
import { Card, CardFooter } from "@/components/ui/card";
import { Facts } from "@/components/ui/facts";
import { plural } from "@/components/ui/format";
import { Link } from "@/components/ui/link";
import { RelativeTime } from "@/components/ui/relative-time";
import { RowSheet } from "@/components/ui/row-sheet";
import { EmptyState } from "@/components/ui/states";
import { RowButton, Table, Td, Th, Tr } from "@/components/ui/table";
import type { RuleVersion } from "@/lib/control/cdn/rules/versions";
import { listNames } from "@/lib/protocol/staging/authors";
import { RestoreDialog } from "../staging/version-dialog";
import { RULE_VERSIONING, VersionDiff } from "./rule-versioning";

const HEAD = (
  <>
    <Th>Version</Th>
    <Th wide>Rules</Th>
    <Th wide>Changed by</Th>
    <Th>Went live</Th>
    <Th>
      <span className="sr-only">Actions</span>
    </Th>
  </>
);

export function RuleHistory({
  projectId,
  versions,
  olderHref,
}: {
  projectId: string;
  versions: RuleVersion[];
  olderHref?: string;
}) {
  const [openId, setOpenId] = useUrlState("version");
  const [restoring, setRestoring] = useState<RuleVersion>();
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
              {plural(version.ruleCount, "rule")}
            </Td>
            <Td wide className="wrap-anywhere">
              {listNames(version.authors)}
            </Td>
            <Td className="text-muted">
              <RelativeTime at={version.liveAt ?? version.lastModified} />{" "}
              <span className="max-md:hidden">by {version.liveBy}</span>
            </Td>
            <Td numeric>
              <LiveOrRestore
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
          <VersionDiff projectId={projectId} versionId={open.id} against="previous" />
        </RowSheet>
      )}
      {restoring && (
        <RestoreDialog
          versioning={RULE_VERSIONING}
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
