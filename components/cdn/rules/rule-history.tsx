"use client";

import { useQuery } from "@tanstack/react-query";
import { History } from "lucide-react";
import { changeVersionAction } from "@/app/actions/rules";
import { fetchApi } from "@/components/hooks/fetch-api";
import { useAction } from "@/components/hooks/use-action";
import { useUrlState } from "@/components/hooks/use-url-state";
import { announceLive } from "@/components/ui/announce-live";
import { Badge } from "@/components/ui/badge";
import { buttonStyles } from "@/components/ui/button-styles";
import { Callout } from "@/components/ui/callout";
import { Card, CardFooter } from "@/components/ui/card";
import { DialogButton } from "@/components/ui/dialog-button";
import { FormDialog } from "@/components/ui/form-dialog";
import { plural } from "@/components/ui/format";
import { Link } from "@/components/ui/link";
import { RelativeTime } from "@/components/ui/relative-time";
import { RowSheet } from "@/components/ui/row-sheet";
import { EmptyState, Skeleton } from "@/components/ui/states";
import { RowButton, Table, Td, Th, Tr } from "@/components/ui/table";
import { useRefusal } from "@/components/workspace/workspace";
import type { RulesView } from "@/lib/control/cdn/rules/read-rules";
import type { RuleVersion } from "@/lib/control/cdn/rules/versions";
import { RulesDiff } from "./rules-diff";

function shortId({ id }: RuleVersion): string {
  return id.slice(0, 10);
}

function VersionDiff({
  projectId,
  versionId,
  against,
}: {
  projectId: string;
  versionId: string;
  against: "live" | "previous";
}) {
  const { data, error } = useQuery({
    queryKey: ["rules-diff", projectId, versionId, against],
    queryFn: () =>
      fetchApi<RulesView>(`/projects/${projectId}/routes`, { versionId, against, diff: "only" }),
    gcTime: 0,
  });
  if (error) return <Callout tone="bad">{error.message}</Callout>;
  if (!data) return <Skeleton className="h-24" />;
  return data.routes.length > 0 ? (
    <RulesDiff rows={data.routes} />
  ) : (
    <p className="text-muted">The rules are the same.</p>
  );
}

function RollBackDialog({
  projectId,
  version,
  onClose,
}: {
  projectId: string;
  version: RuleVersion;
  onClose(): void;
}) {
  const action = useAction(changeVersionAction, {
    onSuccess(result) {
      announceLive("Rolled back", result);
      onClose();
    },
  });
  return (
    <FormDialog
      title={`Roll back to ${shortId(version)}?`}
      description="These changes go live at once. Any staged version is kept."
      submitLabel="Roll back"
      action={action}
      onSubmit={() => action.run({ project: projectId, id: version.id, action: "restore" })}
      onClose={onClose}
    >
      <VersionDiff projectId={projectId} versionId={version.id} against="live" />
    </FormDialog>
  );
}

const HEAD = (
  <>
    <Th>Version</Th>
    <Th wide>Rules</Th>
    <Th wide>Author</Th>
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
  const refusal = useRefusal("routes:publish");
  const [openId, setOpenId] = useUrlState("version");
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
              <RowButton onClick={() => setOpenId(version.id)} className="font-mono text-[13px]">
                {shortId(version)}
              </RowButton>
            </Td>
            <Td wide className="text-muted">
              {plural(version.ruleCount, "rule")}
            </Td>
            <Td wide>{version.createdBy}</Td>
            <Td className="text-muted">
              <RelativeTime at={version.liveAt ?? version.lastModified} />{" "}
              <span className="max-md:hidden">by {version.liveBy}</span>
            </Td>
            <Td numeric>
              {version.isLive ? (
                <Badge tone="good">Live</Badge>
              ) : (
                <DialogButton
                  size="sm"
                  className="relative z-10"
                  refusal={refusal}
                  dialog={(close) => (
                    <RollBackDialog projectId={projectId} version={version} onClose={close} />
                  )}
                >
                  Roll back
                </DialogButton>
              )}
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
          title={`Version ${shortId(open)}`}
          description={`What ${open.createdBy} changed from the version before.`}
          keys={versions.map(({ id }) => id)}
          current={open.id}
          onSelect={setOpenId}
        >
          <VersionDiff projectId={projectId} versionId={open.id} against="previous" />
        </RowSheet>
      )}
    </Card>
  );
}
