"use client";

import { Ban, Pencil, Plus, SearchX, Trash2 } from "lucide-react";
import { useState } from "react";
import { useUrlState } from "@/components/hooks/use-url-state";
import { Button } from "@/components/ui/button";
import { Card, CardFooter } from "@/components/ui/card";
import { cn } from "@/components/ui/cn";
import { DialogButton } from "@/components/ui/dialog-button";
import { formatCount, plural } from "@/components/ui/format";
import { QueryState } from "@/components/ui/query-state";
import { ChangeBadge } from "@/components/ui/staging";
import { EmptyState } from "@/components/ui/states";
import { Table, Td, Th, Tr } from "@/components/ui/table";
import { SearchFilter } from "@/components/ui/url-filters";
import { useRefusal } from "@/components/workspace/workspace";
import type { IpBlock } from "@/lib/protocol/firewall/config";
import type { Changed } from "@/lib/protocol/firewall/items";
import type { FirewallView } from "@/lib/protocol/firewall/views";
import { useRowWrite } from "../staging/use-row-write";
import { AddBlocksDialog, EditBlockDialog } from "./block-dialogs";
import { stageChange, useFirewall } from "./firewall-api";
import { ActionBadge, describeHost, describeItem, unchanged } from "./summaries";

const PAGE_SIZE = 50;

const HEAD = (
  <>
    <Th>Address</Th>
    <Th>Action</Th>
    <Th wide>Host</Th>
    <Th wide>Note</Th>
    <Th>
      <span className="sr-only">Actions</span>
    </Th>
  </>
);

function BlockTable({ projectId, ips }: { projectId: string; ips: Changed<IpBlock>[] }) {
  const refusal = useRefusal("firewall:stage");
  const { write, isWriting, dialog } = useRowWrite(describeItem);
  const [open, setOpen] = useState<IpBlock>();
  const controls = (block: IpBlock) => (
    <>
      <Button
        variant="ghost"
        size="icon"
        aria-label={`Edit ${block.ip}`}
        aria-haspopup="dialog"
        refusal={refusal}
        onClick={() => setOpen(block)}
      >
        <Pencil />
      </Button>
      <Button
        variant="ghost"
        size="icon"
        aria-label={`Remove ${block.ip}`}
        refusal={refusal}
        pending={isWriting(block)}
        onClick={() =>
          write({
            action: stageChange,
            input: { project: projectId, action: "ip.remove", id: block.id },
            seen: block,
            verb: "Remove",
            name: block.ip,
            done: `Staged the removal of ${block.ip}`,
          })
        }
      >
        <Trash2 />
      </Button>
    </>
  );
  return (
    <>
      <Table label="IP blocks" head={HEAD}>
        {ips.map((block) => {
          const { id, ip, action, hostname, notes, change } = block;
          const isRemoved = change?.action === "-";
          return (
            <Tr key={id}>
              <Td>
                <code className={cn("wrap-anywhere mr-2 text-[13px]", isRemoved && "line-through")}>
                  {ip}
                </code>
                {change?.action && <ChangeBadge action={change.action} />}
              </Td>
              <Td>
                <ActionBadge action={action} />
              </Td>
              <Td wide className="wrap-anywhere text-muted">
                {describeHost(hostname)}
              </Td>
              <Td wide className="wrap-anywhere w-2/5 text-muted">
                {notes}
              </Td>
              <Td numeric>{!isRemoved && controls(unchanged(block))}</Td>
            </Tr>
          );
        })}
      </Table>
      {dialog}
      {open && (
        <EditBlockDialog projectId={projectId} block={open} onClose={() => setOpen(undefined)} />
      )}
    </>
  );
}

export function IpBlocks({ projectId }: { projectId: string }) {
  const [q] = useUrlState("q");
  const [asked, setSkip] = useUrlState("skip");
  const skip = /^\d{1,6}$/.test(asked ?? "") ? Number(asked) : 0;
  const query = useFirewall(projectId, { diff: "true", q: q ?? undefined, skip, count: PAGE_SIZE });
  const refusal = useRefusal("firewall:stage");

  function pager({ ips, ipTotal, isMasked }: FirewallView) {
    const step = (label: string, to: number, isPossible: boolean) => (
      <Button size="sm" disabled={!isPossible} onClick={() => setSkip(to > 0 ? String(to) : null)}>
        {label}
      </Button>
    );
    const isPaged = ips.length < ipTotal;
    const shown = `${formatCount(skip + 1)} to ${formatCount(skip + ips.length)} of `;
    const masked = isMasked ? " Your role sees only each one's network." : "";
    return (
      <CardFooter
        hint={`${isPaged && ips.length > 0 ? shown : ""}${plural(ipTotal, "IP block")}.${masked}`}
      >
        {isPaged && (
          <div className="flex gap-2">
            {step("Previous", Math.min(skip, ipTotal) - PAGE_SIZE, skip > 0)}
            {step("Next", skip + PAGE_SIZE, skip + PAGE_SIZE < ipTotal)}
          </div>
        )}
      </CardFooter>
    );
  }

  const nothing = q ? (
    <EmptyState
      icon={SearchX}
      title="No IP block matches"
      description="The search looks at addresses, hosts and notes. A whole address also finds the ranges that hold it."
    />
  ) : (
    <EmptyState
      icon={Ban}
      title="No IP blocks yet"
      description="Deny an address or a range, or paste a list of thousands. They apply before any rule."
    />
  );
  return (
    <>
      <div className="flex flex-wrap gap-2">
        <SearchFilter name="q" label="Address, host or note" resets={["skip"]} />
        <DialogButton
          variant="primary"
          opensAs="block"
          refusal={refusal}
          dialog={(close) => <AddBlocksDialog projectId={projectId} onClose={close} />}
        >
          <Plus /> Block addresses
        </DialogButton>
      </div>
      <QueryState query={query}>
        {(view) => (
          <Card>
            {view.ipTotal === 0 ? (
              nothing
            ) : (
              <>
                <BlockTable projectId={projectId} ips={view.ips} />
                {pager(view)}
              </>
            )}
          </Card>
        )}
      </QueryState>
    </>
  );
}
