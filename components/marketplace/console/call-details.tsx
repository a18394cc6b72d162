"use client";

import { useQueryClient } from "@tanstack/react-query";
import { ArrowDownLeft, ArrowUpRight, type LucideIcon, Send, Webhook } from "lucide-react";
import { toast } from "sonner";
import { HttpStatus } from "@/components/cdn/status-badges";
import { routeAction } from "@/components/hooks/fetch-api";
import { useAction } from "@/components/hooks/use-action";
import { Button } from "@/components/ui/button";
import { Callout } from "@/components/ui/callout";
import { CopyText } from "@/components/ui/code";
import { Fact, Facts } from "@/components/ui/facts";
import { plural } from "@/components/ui/format";
import { BodyListing, HeaderListing } from "@/components/ui/listing";
import { RelativeTime } from "@/components/ui/relative-time";
import { Skeleton } from "@/components/ui/states";
import type { LoggedCall } from "@/lib/control/marketplace/log/read-calls";
import { Remark, ResultBadge, resultOf } from "./results";
import { callsKey, useCall } from "./use-calls";

export const DIRECTIONS: Record<LoggedCall["direction"], { name: string; icon: LucideIcon }> = {
  outbound: { name: "To the provider", icon: ArrowUpRight },
  inbound: { name: "From the provider", icon: ArrowDownLeft },
  webhook: { name: "Webhook", icon: Webhook },
};

const DELIVERY = { pending: "Not yet delivered", delivered: "Delivered", dropped: "Given up" };

export function CallStatus({ status }: { status: number | null }) {
  if (status !== null) return <HttpStatus status={status} />;
  return <span className="whitespace-nowrap text-[13px] text-bad">No answer</span>;
}

function Delivery({ call: { integrationId, webhook } }: { call: LoggedCall }) {
  const path = `/integrations/${integrationId}/webhooks/${webhook?.id}/resend`;
  const client = useQueryClient();
  const action = useAction(routeAction(path), {
    toastErrors: true,
    refresh: false,
    onSuccess() {
      toast("Sent again. The attempt is at the top of the log.");
      client.invalidateQueries({ queryKey: callsKey(integrationId) });
    },
  });
  if (!webhook) return null;
  return (
    <section
      aria-label="Delivery"
      className="flex items-center justify-between gap-4 rounded-md border bg-canvas py-2.5 pr-2.5 pl-3"
    >
      <div className="text-[13px]">
        <p className="font-medium">{DELIVERY[webhook.state]}</p>
        <p className="text-muted">
          {plural(webhook.attempts, "attempt")}
          {webhook.nextAttemptAt &&
            `, and the next at ${new Date(webhook.nextAttemptAt).toLocaleString()}`}
        </p>
      </div>
      <Button size="sm" pending={action.pending} onClick={() => action.run({})}>
        <Send /> Resend
      </Button>
    </section>
  );
}

interface CallDetailsProps {
  integration: string;
  id: number;
  /** The call, if the page has it already. */
  known?: LoggedCall;
}

export function CallDetails({ integration, id, known }: CallDetailsProps) {
  const { data: call, error } = useCall(integration, id, known);
  if (call === null) return <Callout>The log no longer has this call.</Callout>;
  if (!call)
    return error ? <Callout tone="bad">{error.message}</Callout> : <Skeleton className="h-64" />;
  const remarks = [
    ...[...new Set(call.problems)].map((text) => ({ text, tone: "bad" as const })),
    ...[...new Set(call.warnings)].map((text) => ({ text, tone: "warn" as const })),
  ];
  return (
    <>
      <Facts className="sm:grid-cols-4">
        <Fact label="Validation">
          <ResultBadge result={resultOf(call)} />
        </Fact>
        <Fact label="Status">
          <CallStatus status={call.status} />
        </Fact>
        <Fact label="Took">{call.durationMs} ms</Fact>
        <Fact label="When">
          <RelativeTime at={call.createdAt} />
        </Fact>
        <Fact label={DIRECTIONS[call.direction].name} wide>
          <code className="wrap-anywhere text-[13px]">
            <span className="font-semibold">{call.method}</span> {call.url}
          </code>
        </Fact>
        {call.installationId && (
          <Fact label="Installation" wide>
            <CopyText text={call.installationId} label="the installation's id" />
          </Fact>
        )}
      </Facts>
      {remarks.map(({ text, tone }) => (
        <Callout key={tone + text} tone={tone}>
          <Remark text={text} />
        </Callout>
      ))}
      <Delivery call={call} />
      <HeaderListing title="Request headers" headers={Object.entries(call.requestHeaders)} />
      {call.requestBody && <BodyListing title="Request body" text={call.requestBody} />}
      {call.status !== null && <BodyListing title="Response body" text={call.responseBody} />}
    </>
  );
}
