import { CacheBadge, HttpStatus } from "@/components/cdn/status-badges";
import { formatBytes, formatMs } from "@/components/ui/format";
import { RowButton, Table, Td, Th, Tr } from "@/components/ui/table";
import { labelOf } from "@/lib/protocol/cache/explain";
import type { LoggedRequest } from "@/lib/protocol/traffic/logged-request";
import { describeMatch, durationMs } from "@/lib/protocol/traffic/views";

const CLOCK = new Intl.DateTimeFormat("en", { timeStyle: "medium", hourCycle: "h23" });
const DATE = new Intl.DateTimeFormat("en", { month: "short", day: "numeric" });

const HEAD = (
  <>
    <Th wide>When</Th>
    <Th className="max-md:pl-5">Request</Th>
    <Th>Status</Th>
    <Th>Cache</Th>
    <Th wide>Reason</Th>
    <Th wide>Region</Th>
    <Th wide numeric>
      Size
    </Th>
    <Th wide numeric>
      Time
    </Th>
  </>
);

function when(atMs: number): string {
  const day = DATE.format(atMs);
  return day === DATE.format() ? CLOCK.format(atMs) : `${day}, ${CLOCK.format(atMs)}`;
}

/** The firewall's part comes first, unless it only let the request through. */
function reasonOf(request: LoggedRequest, names?: Record<string, string>): string {
  const match = request.firewall?.findLast(
    ({ action }) => action !== "allow" && action !== "bypass",
  );
  return match ? describeMatch(match, names) : labelOf(request);
}

export function RequestTable({
  requests,
  firewallNames,
  onOpen,
}: {
  requests: LoggedRequest[];
  firewallNames?: Record<string, string>;
  onOpen(id: string): void;
}) {
  return (
    <Table label="Requests" head={HEAD}>
      {requests.map((request) => (
        <Tr key={request.id} className="whitespace-nowrap text-[13px] [&>td]:h-9 [&>td]:py-0">
          <Td wide className="text-muted tabular-nums">
            {when(request.atMs)}
          </Td>
          <Td className="w-full max-w-0 max-md:pl-5">
            <RowButton
              className="block max-w-full truncate font-mono"
              onClick={() => onOpen(request.id)}
            >
              <span className="text-muted">{request.method}</span> {request.target}
            </RowButton>
          </Td>
          <Td>
            <HttpStatus status={request.status} reason={request.reason} />
          </Td>
          <Td className="max-md:pr-5">
            <CacheBadge result={request.result} />
          </Td>
          <Td wide className="min-w-28 max-w-56 truncate text-muted">
            {reasonOf(request, firewallNames)}
          </Td>
          <Td wide className="font-mono">
            {request.region}
          </Td>
          <Td wide numeric className="min-w-20 text-muted">
            {formatBytes(request.bytes)}
          </Td>
          <Td wide numeric className="min-w-24 text-muted">
            {formatMs(durationMs(request))}
          </Td>
        </Tr>
      ))}
    </Table>
  );
}
