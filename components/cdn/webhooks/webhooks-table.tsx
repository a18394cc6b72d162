"use client";

import { useQuery } from "@tanstack/react-query";
import { Mail, Webhook } from "lucide-react";
import { fetchApi } from "@/components/hooks/fetch-api";
import { Card } from "@/components/ui/card";
import { Link } from "@/components/ui/link";
import { QueryState } from "@/components/ui/query-state";
import { RelativeTime } from "@/components/ui/relative-time";
import { EmptyState } from "@/components/ui/states";
import { Table, Td, Th, Tr } from "@/components/ui/table";
import { teamPath } from "@/components/workspace/paths";
import { useWorkspace } from "@/components/workspace/workspace";
import { type ListedWebhook, mailAddressOf, type WebhookList } from "@/lib/protocol/api/webhooks";
import { formatCount, plural } from "@/lib/protocol/text/counts";
import { DeliveryBadge, describeProjects, type Projects } from "./describe";

const POLL_MS = 5000;

const HEAD = (
  <>
    <Th>To</Th>
    <Th>Latest</Th>
    <Th wide numeric>
      Waiting
    </Th>
    <Th wide numeric>
      When
    </Th>
  </>
);

function Row({ webhook, projects }: { webhook: ListedWebhook; projects: Projects }) {
  const { id, url, events, latest, waiting } = webhook;
  const address = mailAddressOf(url);
  const Icon = address ? Mail : Webhook;
  return (
    <Tr>
      <Td className="w-2/3">
        <div className="flex gap-3">
          <Icon className="mt-0.5 size-4 shrink-0 text-muted max-sm:hidden" />
          <div className="wrap-anywhere min-w-0">
            <Link
              data-opens-row
              href={teamPath(useWorkspace().team.slug, `webhooks/${id}`)}
              className="rounded-sm font-mono text-[13px] after:absolute after:inset-0"
            >
              {address ?? url}
            </Link>
            <p className="text-[13px] text-muted">
              {plural(events.length, "event")} · {describeProjects(webhook, projects)}
            </p>
          </div>
        </div>
      </Td>
      <Td className="whitespace-nowrap text-muted">
        {latest ? <DeliveryBadge delivery={latest} /> : "None yet"}
      </Td>
      <Td wide numeric className="text-muted">
        {formatCount(waiting)}
      </Td>
      <Td wide numeric className="text-muted">
        {latest ? <RelativeTime at={latest.createdAt} /> : "Never"}
      </Td>
    </Tr>
  );
}

export function WebhooksTable({ first }: { first: WebhookList }) {
  const { team } = useWorkspace();
  const query = useQuery({
    queryKey: ["webhooks", team.id],
    queryFn: () => fetchApi<WebhookList>("/webhooks", { teamId: team.id }),
    initialData: first,
    refetchInterval: POLL_MS,
  });
  return (
    <QueryState query={query}>
      {({ webhooks, projects }) => (
        <Card>
          {webhooks.length > 0 ? (
            <Table label="Webhooks" head={HEAD}>
              {webhooks.map((webhook) => (
                <Row key={webhook.id} webhook={webhook} projects={projects} />
              ))}
            </Table>
          ) : (
            <EmptyState
              icon={Webhook}
              title="No webhooks yet"
              description="Add one to start a job after each deployment, or to be told when an alert fires."
            />
          )}
        </Card>
      )}
    </QueryState>
  );
}
