"use client";

import { keepPreviousData, useQuery, useQueryClient } from "@tanstack/react-query";
import { Inbox, Send } from "lucide-react";
import { useState } from "react";
import { toast } from "sonner";
import { HttpStatus } from "@/components/cdn/status-badges";
import { fetchApi, routeAction } from "@/components/hooks/fetch-api";
import { useAction } from "@/components/hooks/use-action";
import { useUrlState } from "@/components/hooks/use-url-state";
import { Button } from "@/components/ui/button";
import { Card, CardFooter } from "@/components/ui/card";
import { CopyText } from "@/components/ui/code";
import { Fact, Facts } from "@/components/ui/facts";
import { BodyListing } from "@/components/ui/listing";
import { PageButtons } from "@/components/ui/page-buttons";
import { QueryState } from "@/components/ui/query-state";
import { RelativeTime } from "@/components/ui/relative-time";
import { RowSheet } from "@/components/ui/row-sheet";
import { EmptyState } from "@/components/ui/states";
import { RowButton, Table, Td, Th, Tr } from "@/components/ui/table";
import { useWorkspace } from "@/components/workspace/workspace";
import type { DeliveriesPage, Delivery, DeliveryAttempt } from "@/lib/protocol/api/webhooks";
import { DeliveryBadge } from "./describe";

const POLL_MS = 2000;

const HEAD = (
  <>
    <Th>Event</Th>
    <Th>State</Th>
    <Th wide>Last attempt</Th>
    <Th wide numeric>
      Attempts
    </Th>
    <Th numeric>When</Th>
  </>
);

/** Makes one attempt now, through a path under the webhook's, and says what came of it. */
export function useSend(id: string, path: string) {
  const team = useWorkspace().team.id;
  const client = useQueryClient();
  const { run, pending } = useAction(routeAction<Delivery>(`/webhooks/${id}/${path}`), {
    toastErrors: true,
    refresh: false,
    onSuccess({ log: [attempt] }) {
      if (attempt?.problem) toast.error(attempt.problem);
      else toast.success("It was delivered");
      client.invalidateQueries({ queryKey: ["deliveries", id] });
    },
  });
  return { pending, send: () => run({ team }) };
}

function Attempt({ attempt }: { attempt: DeliveryAttempt }) {
  const { status, problem, responseBody, durationMs, createdAt } = attempt;
  return (
    <li className="border-t px-3 py-2.5 text-[13px]">
      <div className="flex items-baseline gap-3">
        {status !== null && <HttpStatus status={status} />}
        <span className="wrap-anywhere min-w-0 flex-1">{problem ?? "It was accepted."}</span>
        <span className="whitespace-nowrap text-muted tabular-nums">
          {durationMs} ms, <RelativeTime at={createdAt} />
        </span>
      </div>
      {responseBody && (
        <details className="mt-1">
          <summary className="w-fit cursor-pointer py-0.5 text-muted">Its answer</summary>
          <pre className="wrap-anywhere mt-1 whitespace-pre-wrap text-xs">{responseBody}</pre>
        </details>
      )}
    </li>
  );
}

interface DetailsProps {
  id: string;
  delivery: Delivery;
  clockOffsetMs: number;
}

function Details({ id, delivery, clockOffsetMs }: DetailsProps) {
  const resend = useSend(id, `deliveries/${delivery.id}/resend`);
  const { log, attempts, nextAttemptAt } = delivery;
  return (
    <>
      <Facts>
        <Fact label="State">
          <DeliveryBadge delivery={delivery} />
        </Fact>
        <Fact label="Next attempt">
          {nextAttemptAt === null && "None"}
          {nextAttemptAt !== null &&
            (attempts > 0 ? <RelativeTime at={nextAttemptAt - clockOffsetMs} /> : "In its turn")}
        </Fact>
        <Fact label="Id" wide>
          <CopyText text={delivery.id} label="the event's id" />
        </Fact>
      </Facts>
      <section aria-label="Attempts" className="rounded-md border">
        <div className="flex items-center justify-between gap-3 py-1.5 pr-1.5 pl-3">
          <h3 className="font-medium text-[13px]">
            {attempts > log.length ? `The last ${log.length} of ${attempts} attempts` : "Attempts"}
          </h3>
          <Button size="sm" pending={resend.pending} onClick={resend.send}>
            <Send /> Resend
          </Button>
        </div>
        <ul>
          {log.map((attempt) => (
            <Attempt key={attempt.id} attempt={attempt} />
          ))}
        </ul>
      </section>
      <BodyListing title="Event" text={delivery.body} />
    </>
  );
}

function Rows({ deliveries, onOpen }: { deliveries: Delivery[]; onOpen(id: string): void }) {
  if (deliveries.length === 0) {
    const description = "Events appear here as they happen. Send a test to see one.";
    return <EmptyState icon={Inbox} title="Nothing has been sent" description={description} />;
  }
  return (
    <Table label="Deliveries" head={HEAD}>
      {deliveries.map((delivery) => (
        <Tr key={delivery.id} className="*:h-10">
          <Td>
            <RowButton onClick={() => onOpen(delivery.id)}>
              <code className="wrap-anywhere text-[13px] md:whitespace-nowrap">
                {delivery.type}
              </code>
            </RowButton>
          </Td>
          <Td>
            <DeliveryBadge delivery={delivery} />
          </Td>
          <Td wide className="wrap-anywhere text-[13px] text-muted">
            {delivery.log[0]?.problem ??
              (delivery.log[0] && `Accepted in ${delivery.log[0].durationMs} ms`)}
          </Td>
          <Td wide numeric className="text-muted">
            {delivery.attempts}
          </Td>
          <Td numeric className="text-muted">
            <RelativeTime at={delivery.createdAt} />
          </Td>
        </Tr>
      ))}
    </Table>
  );
}

export function Deliveries({ id, first }: { id: string; first: DeliveriesPage }) {
  const teamId = useWorkspace().team.id;
  const [asked, setUntil] = useUrlState("until");
  const [openId, setOpenId] = useUrlState("event");
  const until = asked && /^\d{1,15}$/.test(asked) ? asked : undefined;
  const query = useQuery({
    queryKey: ["deliveries", id, until],
    queryFn: () => fetchApi<DeliveriesPage>(`/webhooks/${id}/deliveries`, { teamId, until }),
    initialData: until ? undefined : first,
    placeholderData: keepPreviousData,
    refetchInterval: POLL_MS,
  });
  // Newer events may push the open one off the page, and its sheet stays.
  const [open, setOpen] = useState<Delivery>();
  const listed = query.data?.deliveries.find((one) => one.id === openId);
  if (listed && listed !== open) setOpen(listed);
  return (
    <QueryState query={query}>
      {({ deliveries, next, clockOffsetMs }) => (
        <Card title="Deliveries">
          <Rows deliveries={deliveries} onOpen={setOpenId} />
          {(until || next !== null) && (
            <CardFooter>
              <div className="flex gap-2">
                <PageButtons until={until} next={next} setUntil={setUntil} />
              </div>
            </CardFooter>
          )}
          {open?.id === openId && (
            <RowSheet
              title="Delivery"
              description={<code>{open.type}</code>}
              keys={deliveries.map((one) => one.id)}
              current={open.id}
              onSelect={setOpenId}
            >
              <Details id={id} delivery={open} clockOffsetMs={clockOffsetMs} />
            </RowSheet>
          )}
        </Card>
      )}
    </QueryState>
  );
}
