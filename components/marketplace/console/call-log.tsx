"use client";

import { ArrowLeftRight } from "lucide-react";
import { useSearchParams } from "next/navigation";
import { useUrlState } from "@/components/hooks/use-url-state";
import { Button } from "@/components/ui/button";
import { Card, CardFooter } from "@/components/ui/card";
import { Checkbox } from "@/components/ui/checkbox";
import { SelectField } from "@/components/ui/field";
import { PageButtons } from "@/components/ui/page-buttons";
import { RelativeTime } from "@/components/ui/relative-time";
import { RowSheet } from "@/components/ui/row-sheet";
import { EmptyState } from "@/components/ui/states";
import { RowButton, Table, Td, Th, Tr } from "@/components/ui/table";
import type { LoggedCall } from "@/lib/control/marketplace/log/read-calls";
import { CallDetails, CallStatus, DIRECTIONS } from "./call-details";
import { type LogQuery, logQuery } from "./log-query";
import { ResultBadge, resultOf } from "./results";
import { type CallsPage, useCalls } from "./use-calls";

type InstallationChoice = { id: string; teamName: string };

const HEAD = (
  <>
    <Th>Call</Th>
    <Th wide>Request</Th>
    <Th wide>Status</Th>
    <Th>Validation</Th>
    <Th wide numeric>
      Took
    </Th>
    <Th numeric>When</Th>
  </>
);

/** With `~` for the installation's own path, as the manual has it. */
function shortPath({ url }: LoggedCall): string {
  const path = url.replace(/^https?:\/\/[^/]*|\?.*/g, "");
  return path.replace(/^.*\/installations\/icfg_\w+/, "~");
}

function CallRow({ call, onOpen }: { call: LoggedCall; onOpen(): void }) {
  const { name: direction, icon: Icon } = DIRECTIONS[call.direction];
  return (
    <Tr className="*:h-10">
      <Td className="w-[42%] max-w-0 max-md:w-full">
        <RowButton onClick={onOpen} className="flex max-w-full items-center gap-2">
          <Icon role="img" aria-label={`${direction}:`} className="size-4 shrink-0 text-muted" />
          <span title={call.name} className="truncate">
            {call.direction === "webhook" ? (
              <code className="text-[13px]">{call.name}</code>
            ) : (
              call.name
            )}
          </span>
        </RowButton>
      </Td>
      <Td wide className="w-[30%] max-w-0 truncate text-muted">
        <code className="text-xs">
          {call.method} {shortPath(call)}
        </code>
      </Td>
      <Td wide>
        <CallStatus status={call.status} />
      </Td>
      <Td>
        <ResultBadge result={resultOf(call)} />
      </Td>
      <Td wide numeric className="text-muted">
        {call.durationMs} ms
      </Td>
      <Td numeric className="text-muted">
        <RelativeTime at={call.createdAt} />
      </Td>
    </Tr>
  );
}

/** Setting a filter goes back to the newest calls. */
function useFilter(name: string): (value: string) => void {
  const [, setValue] = useUrlState(name);
  const [, setUntil] = useUrlState("until");
  return (value) => {
    setUntil(null);
    setValue(value || null);
  };
}

function Filters({ query, choices }: { query: LogQuery; choices: InstallationChoice[] }) {
  const setDirection = useFilter("direction");
  const setInstallation = useFilter("installation");
  const setFailed = useFilter("failed");
  const { direction = "", installation = "" } = query;
  return (
    <div className="flex flex-wrap items-center gap-x-2 gap-y-3">
      <SelectField
        label="Direction"
        hideLabel
        className="max-sm:flex-1 sm:w-48"
        value={direction}
        onChange={({ target }) => setDirection(target.value)}
      >
        <option value="">Every direction</option>
        {Object.entries(DIRECTIONS).map(([value, { name }]) => (
          <option key={value} value={value}>
            {name}
          </option>
        ))}
      </SelectField>
      <SelectField
        label="Installation"
        hideLabel
        className="max-sm:flex-1 sm:w-56"
        value={installation}
        onChange={({ target }) => setInstallation(target.value)}
      >
        <option value="">Every installation</option>
        {choices.map(({ id, teamName }) => (
          <option key={id} value={id}>
            {teamName} · {id.slice(0, 10)}…
          </option>
        ))}
        {installation && choices.every(({ id }) => id !== installation) && (
          <option>{installation}</option>
        )}
      </SelectField>
      <div className="max-sm:basis-full sm:ml-2">
        <Checkbox
          label="Only failures"
          checked={Boolean(query.failed)}
          onChange={({ target }) => setFailed(target.checked ? "true" : "")}
        />
      </div>
    </div>
  );
}

interface CallLogProps {
  integration: string;
  installations: InstallationChoice[];
  /** The page as the server rendered it, and what was asked for to get it. */
  first: { query: LogQuery; page: CallsPage };
}

export function CallLog({ integration, installations, first }: CallLogProps) {
  const params = useSearchParams();
  const query = logQuery((name) => params.get(name));
  const [, setUntil] = useUrlState("until");
  const [openId, setOpenId] = useUrlState("call");
  const isFirst = JSON.stringify(query) === JSON.stringify(first.query);
  const log = useCalls(integration, query, isFirst ? first.page : undefined);
  const { calls = [], next = null } = log.data ?? {};
  const open = calls.find(({ id }) => String(id) === openId);
  const isFiltered = Boolean(query.direction || query.installation || query.failed || query.until);

  return (
    <>
      <Filters query={query} choices={installations} />
      <Card>
        {calls.length > 0 ? (
          <Table label="Calls" head={HEAD}>
            {calls.map((call) => (
              <CallRow key={call.id} call={call} onOpen={() => setOpenId(String(call.id))} />
            ))}
          </Table>
        ) : (
          <EmptyState
            icon={ArrowLeftRight}
            title={isFiltered ? "No call matches" : "No calls yet"}
            description="Calls in both directions and webhooks appear here as they happen. To make some, run the check or install the integration."
          />
        )}
        <CardFooter
          hint={
            log.error ? (
              <span role="alert" className="text-bad">
                This list may be out of date. {log.error.message}
              </span>
            ) : (
              "Secrets are masked before they are stored."
            )
          }
        >
          <div className="flex gap-2">
            {log.error && (
              <Button size="sm" pending={log.isFetching} onClick={() => log.refetch()}>
                Try again
              </Button>
            )}
            <PageButtons until={query.until} next={next} setUntil={setUntil} />
          </div>
        </CardFooter>
      </Card>
      {openId && /^\d{1,15}$/.test(openId) && (
        <RowSheet
          title={open?.name ?? `Call ${openId}`}
          keys={calls.map(({ id }) => String(id))}
          current={openId}
          onSelect={setOpenId}
        >
          <CallDetails integration={integration} id={Number(openId)} known={open} />
        </RowSheet>
      )}
    </>
  );
}
