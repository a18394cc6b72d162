"use client";

import { useQueryClient } from "@tanstack/react-query";
import { useState } from "react";
import { editLiveFirewallAction } from "@/app/actions/firewall";
import { useAction } from "@/components/hooks/use-action";
import { announceLive } from "@/components/ui/announce-live";
import { Badge } from "@/components/ui/badge";
import { Button } from "@/components/ui/button";
import { Card, CardFooter } from "@/components/ui/card";
import { FormDialog } from "@/components/ui/form-dialog";
import { formatCount, formatShare } from "@/components/ui/format";
import { Table, Td, Th, Tr } from "@/components/ui/table";
import { useRefusal } from "@/components/workspace/workspace";
import type { BusyClient, FirewallTraffic } from "@/lib/control/cdn/traffic/read-firewall-traffic";
import { blockAtOnce } from "./firewall-api";

const FIRST_ROWS = 8;
const UNDO_MS = 15_000;

const RISKS = {
  own: "This is where you are calling from. Blocking it shuts you, and all who share your address, out of this site.",
  proxy:
    "This may be a proxy or a load balancer, since it is a private address or the only client. Blocking a proxy blocks every visitor behind it. To see those, start Selvedge with --trusted-proxy.",
  network: "This is a whole network, and not one client. Blocking it blocks everyone in it.",
};

const MASKS = {
  role: "Your role sees only each client's network.",
  range: "Addresses are kept for about two hours, so this range has only networks.",
};

const HEAD = (
  <>
    <Th>Client</Th>
    <Th numeric>Requests</Th>
    <Th wide numeric>
      Stopped
    </Th>
    <Th>
      <span className="sr-only">Actions</span>
    </Th>
  </>
);

/** Blocks a client at once, past whatever is staged, and offers to take that back. */
function useBlocking(project: string) {
  const queries = useQueryClient();
  const [asking, setAsking] = useState<BusyClient>();
  const [target, setTarget] = useState<string>();
  const refresh = () => queries.invalidateQueries({ queryKey: ["firewall-traffic", project] });
  const add = useAction(blockAtOnce, { toastErrors: !asking, onSuccess: refresh });
  const remove = useAction(editLiveFirewallAction, {
    toastErrors: true,
    onSuccess(result) {
      announceLive("Removed the block", result);
      refresh();
    },
  });

  /** A block that only logged the client, or let it bypass, goes back to that. */
  function unblock({ client, block }: BusyClient, id = block?.id) {
    setTarget(client);
    const isEarlier = block && block.id === id && block.action !== "deny";
    const change = isEarlier ? { action: "ip.update", value: block } : { action: "ip.remove" };
    remove.run({ project, id, ...change });
  }

  function blockNow(row: BusyClient) {
    setTarget(row.client);
    add.run(
      { project, ip: row.client },
      {
        onSuccess(result) {
          if (!result.ok) return;
          const { value, pending } = result.data;
          // Someone else may have blocked it since the list was read, and that is not ours to undo.
          const undo = { label: "Undo", onClick: () => unblock(row, value.id) };
          const action = value.count > 0 ? undo : undefined;
          announceLive(`Blocked ${row.client}`, { pending }, { action, duration: UNDO_MS });
          setAsking(undefined);
        },
      },
    );
  }

  const dialog = asking?.risk && (
    <FormDialog
      title={`Block ${asking.client}?`}
      description={RISKS[asking.risk]}
      submitLabel="Block anyway"
      destructive
      action={add}
      onSubmit={() => blockNow(asking)}
      onClose={() => setAsking(undefined)}
    />
  );
  return {
    dialog,
    unblock,
    block(row: BusyClient) {
      add.reset();
      if (row.risk) setAsking(row);
      else blockNow(row);
    },
    isWriting: ({ client }: BusyClient) => target === client && (add.pending || remove.pending),
  };
}

export function BusiestClients({
  projectId,
  traffic: { clients: latest, total, maskedFor },
}: {
  projectId: string;
  traffic: FirewallTraffic;
}) {
  const refusal = useRefusal("firewall:publish");
  const { block, unblock, isWriting, dialog } = useBlocking(projectId);
  const [showsAll, setShowsAll] = useState(false);
  // Rows must not change places under the pointer, or a click would block another client.
  const [held, setHeld] = useState<BusyClient[]>();
  const clients =
    held?.map((row) => latest.find(({ client }) => client === row.client) ?? row) ?? latest;

  function control(row: BusyClient) {
    const { client, risk } = row;
    const isBlocked = row.block?.action === "deny";
    if (isBlocked && row.block?.ip !== client) return null;
    const verb = isBlocked ? "Unblock" : "Block";
    return (
      <Button
        size="sm"
        variant={isBlocked ? "ghost" : undefined}
        aria-label={`${verb} ${client}`}
        aria-haspopup={risk && !isBlocked ? "dialog" : undefined}
        refusal={refusal}
        pending={isWriting(row)}
        onClick={() => (isBlocked ? unblock(row) : block(row))}
      >
        {verb}
      </Button>
    );
  }

  return (
    <Card title="Busiest clients">
      {clients.length === 0 ? (
        <p className="px-5 pb-5 text-muted">Nobody has made a request in this range.</p>
      ) : (
        <div onPointerEnter={() => setHeld(latest)} onPointerLeave={() => setHeld(undefined)}>
          <Table label="Busiest clients" head={HEAD}>
            {clients.slice(0, showsAll ? undefined : FIRST_ROWS).map((row) => (
              <Tr key={row.client}>
                <Td className="w-full">
                  <div className="flex flex-wrap items-center gap-x-2">
                    <code className="wrap-anywhere text-[13px]">{row.client}</code>
                    {row.risk === "own" && <Badge>You</Badge>}
                    {row.block?.action === "deny" && <Badge tone="bad">Blocked</Badge>}
                  </div>
                </Td>
                <Td numeric>
                  {formatCount(row.requests)}
                  <span className="inline-block w-12 text-muted text-xs max-sm:hidden">
                    {formatShare(row.requests, total.requests)}
                  </span>
                </Td>
                <Td wide numeric className="text-muted">
                  {formatCount(row.stopped)}
                </Td>
                <Td numeric>{control(row)}</Td>
              </Tr>
            ))}
          </Table>
          <CardFooter
            hint={
              maskedFor
                ? MASKS[maskedFor]
                : "A block goes live at once, and publishes nothing else."
            }
          >
            {!showsAll && clients.length > FIRST_ROWS && (
              <Button size="sm" onClick={() => setShowsAll(true)}>
                Show more
              </Button>
            )}
          </CardFooter>
        </div>
      )}
      {dialog}
    </Card>
  );
}
