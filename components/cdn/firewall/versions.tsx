"use client";

import { Undo2 } from "lucide-react";
import type { ReactNode } from "react";
import { useAction } from "@/components/hooks/use-action";
import { Button } from "@/components/ui/button";
import { Callout } from "@/components/ui/callout";
import { plural } from "@/components/ui/format";
import { Skeleton } from "@/components/ui/states";
import { Switch } from "@/components/ui/switch";
import { useRefusal } from "@/components/workspace/workspace";
import type { FirewallRule, IpBlock } from "@/lib/protocol/firewall/config";
import { ruleLines } from "@/lib/protocol/firewall/describe";
import type { FirewallWarning } from "@/lib/protocol/firewall/find-warnings";
import type { Changed } from "@/lib/protocol/firewall/items";
import { describeChange } from "@/lib/protocol/routing/describe";
import { ReplayReport } from "../rules/replay-report";
import { DiffItem, DiffList } from "../staging/diff-list";
import { ReadFailure } from "../staging/notices";
import { StagedBar, type StagedBarProps } from "../staging/staged-bar";
import { useRowWrite } from "../staging/use-row-write";
import type { ChangesProps, Versioning } from "../staging/version-dialog";
import { type HistoryProps, VersionHistory } from "../staging/version-history";
import { changeVersion, stageChange, useFirewall } from "./firewall-api";
import { describeHost, describeItem, unchanged } from "./summaries";

const LISTED_BLOCKS = 20;

type Item = FirewallRule | IpBlock;

const nameOf = (item: Item) => ("ip" in item ? item.ip : item.name);

/** A rule's name is shown only where it changed. */
function linesOf(item: Item, other: Item = item): string[] {
  const note = "ip" in item ? item.notes : item.description;
  const own =
    "ip" in item
      ? [`${item.action} ${item.ip} on ${describeHost(item.hostname).toLowerCase()}`]
      : [...(item.name === nameOf(other) ? [] : [`name ${item.name}`]), ...ruleLines(item)];
  return note ? [...own, `note ${note}`] : own;
}

export function Warnings({ warnings }: { warnings: FirewallWarning[] }) {
  return warnings.map(({ message }) => (
    <Callout key={message} tone="warn">
      {message}
    </Callout>
  ));
}

interface DiffProps extends ChangesProps {
  against?: "live" | "previous";
  /** Adds a button to a row. */
  control?(item: Item): ReactNode;
}

/** How a version differs from the live one, or from the one that it replaced. */
function FirewallDiff({
  projectId,
  versionId,
  mine,
  against,
  isForPublishing,
  control,
}: DiffProps) {
  const asked = { versionId, against, mine, diff: "only", count: LISTED_BLOCKS };
  const query = useFirewall(projectId, asked);
  if (!query.data)
    return query.error ? <ReadFailure query={query} /> : <Skeleton className="h-24" />;
  const { rules, ips, ipTotal, enabledChange, firewallEnabled, warnings } = query.data;
  const items: Changed<Item>[] = [...rules, ...ips];
  if (items.length === 0 && !enabledChange)
    return <p className="text-muted">The firewall is the same.</p>;
  return (
    <>
      {isForPublishing && <Warnings warnings={warnings} />}
      {isForPublishing && (
        <ReplayReport projectId={projectId} staged="firewall" versionId={versionId} mine={mine} />
      )}
      <DiffList>
        {enabledChange && (
          <DiffItem
            action="~"
            name={`The firewall is switched ${firewallEnabled ? "on" : "off"}`}
            authors={enabledChange.authors}
            lines={[]}
          />
        )}
        {items.map((item) => {
          const { action = "~", previous, authors } = item.change ?? {};
          const enabled = "ip" in item || item.active;
          return (
            <DiffItem
              key={item.id}
              action={action}
              name={nameOf(item)}
              note={describeChange({ ...item.change, enabled }) || (enabled ? "" : "disabled")}
              authors={authors}
              lines={linesOf(item, previous)}
              before={linesOf(previous ?? item, item)}
              control={control?.(unchanged<Item>(item))}
            />
          );
        })}
      </DiffList>
      {ipTotal > ips.length && (
        <p className="text-muted">And {plural(ipTotal - ips.length, "more IP block")}.</p>
      )}
    </>
  );
}

const VERSIONING: Versioning = { kind: "firewall", update: changeVersion, Changes: FirewallDiff };

export function StagedFirewallBar(props: StagedBarProps) {
  return <StagedBar {...props} versioning={VERSIONING} />;
}

export function FirewallHistory(props: HistoryProps) {
  return <VersionHistory {...props} versioning={VERSIONING} Diff={FirewallDiff} />;
}

/** `order` has the ids of all the staged rules. */
export function StagedFirewall({ order, ...version }: ChangesProps & { order: string[] }) {
  const refusal = useRefusal("firewall:stage");
  const { write, isWriting, dialog } = useRowWrite(describeItem);
  const undo = (item: Item) => (
    <Button
      size="sm"
      variant="ghost"
      aria-label={`Undo ${nameOf(item)}`}
      pending={isWriting(item)}
      refusal={refusal}
      onClick={() =>
        write({
          action: stageChange,
          input: { project: version.projectId, action: "undo", id: item.id, expectedOrder: order },
          seen: item,
          verb: "Undo",
          name: `the change to ${nameOf(item)}`,
          done: `Undid the change to ${nameOf(item)}`,
        })
      }
    >
      <Undo2 /> Undo
    </Button>
  );
  return (
    <>
      <FirewallDiff {...version} isForPublishing control={undo} />
      {dialog}
    </>
  );
}

/** Stages switching the whole firewall on or off. */
export function FirewallSwitch({ projectId, isOn }: { projectId: string; isOn: boolean }) {
  const action = useAction(stageChange, { toastErrors: true });
  return (
    <div className="flex items-center gap-2.5 text-[13px] text-muted">
      {isOn ? "On" : "Off"}
      <Switch
        label="Enable the firewall"
        checked={isOn}
        refusal={useRefusal("firewall:stage")}
        onChange={(value) => action.run({ project: projectId, action: "firewallEnabled", value })}
      />
    </div>
  );
}
