"use client";

import { useUrlState } from "@/components/hooks/use-url-state";
import { CodeBlock } from "@/components/ui/code";
import { Fact, Facts } from "@/components/ui/facts";
import { RelativeTime } from "@/components/ui/relative-time";
import { RowSheet } from "@/components/ui/row-sheet";
import { RowButton, Table, Td, Th, Tr } from "@/components/ui/table";
import { type ActivityEvent, describeEntrance } from "@/lib/protocol/api/activity";

const HEAD = (
  <>
    <Th>What</Th>
    <Th wide>From</Th>
    <Th numeric>When</Th>
  </>
);

function Details({ event }: { event: ActivityEvent }) {
  return (
    <>
      <Facts className="wrap-anywhere">
        <Fact label="What" wide>
          {event.summary}
        </Fact>
        <Fact label="By">{event.actor.name}</Fact>
        <Fact label="When">
          <RelativeTime at={event.createdAt} />
        </Fact>
        <Fact label="From">{describeEntrance(event)}</Fact>
        {event.project && <Fact label="Project">{event.project.name}</Fact>}
      </Facts>
      {Object.keys(event.details).length > 0 && (
        <CodeBlock text={JSON.stringify(event.details, null, 2)} label="the details" />
      )}
    </>
  );
}

export function ActivityTable({ events }: { events: ActivityEvent[] }) {
  const [openId, setOpenId] = useUrlState("event");
  const open = events.find(({ id }) => `${id}` === openId);
  return (
    <>
      <Table label="Activity" head={HEAD}>
        {events.map((event) => (
          <Tr key={event.id}>
            <Td className="w-full max-w-0">
              <RowButton
                className="block max-w-full truncate font-medium"
                onClick={() => setOpenId(`${event.id}`)}
              >
                {event.summary}
              </RowButton>
              <p className="truncate text-[13px] text-muted">
                {event.actor.name}
                {event.project && ` in ${event.project.name}`}
              </p>
            </Td>
            <Td wide className="text-[13px] text-muted">
              <p className="max-w-80 truncate">{describeEntrance(event)}</p>
            </Td>
            <Td numeric className="text-muted">
              <RelativeTime at={event.createdAt} />
            </Td>
          </Tr>
        ))}
      </Table>
      {open && (
        <RowSheet
          title={open.action}
          keys={events.map(({ id }) => `${id}`)}
          current={`${open.id}`}
          onSelect={setOpenId}
        >
          <Details event={open} />
        </RowSheet>
      )}
    </>
  );
}
