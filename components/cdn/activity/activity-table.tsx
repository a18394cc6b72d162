"use client";

import { useUrlState } from "@/components/hooks/use-url-state";
import { Fact, Facts } from "@/components/ui/facts";
import { RelativeTime } from "@/components/ui/relative-time";
import { RowSheet } from "@/components/ui/row-sheet";
import { RowButton, Table, Td, Th, Tr } from "@/components/ui/table";
import { describeDetails } from "@/lib/control/cdn/activity/describe-details";
import { kindName } from "@/lib/control/cdn/activity/summarize";
import { type ActivityEvent, describeEntrance, describeProject } from "@/lib/protocol/api/activity";

const HEAD = (
  <>
    <Th>What</Th>
    <Th wide>From</Th>
    <Th numeric>When</Th>
  </>
);

function Details({ event }: { event: ActivityEvent }) {
  const project = describeProject(event);
  return (
    <Facts className="wrap-anywhere">
      <Fact label="What" wide>
        {event.summary}
      </Fact>
      <Fact label="By">{event.actor.name}</Fact>
      <Fact label="When">
        <RelativeTime at={event.createdAt} />
      </Fact>
      <Fact label="From">{describeEntrance(event)}</Fact>
      {project && <Fact label="Project">{project}</Fact>}
      {describeDetails(event.details).map(([label, text]) => (
        <Fact key={label} label={label}>
          {text}
        </Fact>
      ))}
    </Facts>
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
                {[event.actor.name, describeProject(event)].filter(Boolean).join(" in ")}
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
          title={kindName(open.action)}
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
