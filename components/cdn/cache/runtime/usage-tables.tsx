import { RegionName } from "@/components/cdn/region-name";
import { Card, CardBody, CardFooter } from "@/components/ui/card";
import { Figure, Figures } from "@/components/ui/figures";
import { formatBytes, formatCount, formatShare } from "@/components/ui/format";
import { RelativeTime } from "@/components/ui/relative-time";
import { Table, Td, Th, Tr } from "@/components/ui/table";
import {
  type LabelledUsage,
  LISTED_ROWS,
  type RuntimeUsage,
  type Usage,
} from "@/lib/protocol/rpc/runtime-cache";

const COLUMNS: { label: string; wide?: true; show(usage: Usage): string }[] = [
  { label: "Hit rate", show: ({ hits, misses }) => formatShare(hits, hits + misses) },
  { label: "Reads", show: ({ hits, misses }) => formatCount(hits + misses) },
  { label: "Writes", wide: true, show: ({ writes }) => formatCount(writes) },
  { label: "Storage", show: ({ bytes }) => formatBytes(bytes) },
  { label: "Evictions", wide: true, show: ({ evictions }) => formatCount(evictions) },
  { label: "Expirations", wide: true, show: ({ expirations }) => formatCount(expirations) },
];

export function UsageFigures({ total }: { total: Usage }) {
  return (
    <Figures label="Totals">
      {COLUMNS.map(({ label, show }) => (
        <Figure key={label} label={label} value={show(total)} />
      ))}
    </Figures>
  );
}

function head(first: string) {
  return (
    <>
      <Th>{first}</Th>
      {COLUMNS.map(({ label, wide }) => (
        <Th key={label} numeric wide={wide} className="md:w-28">
          {label}
        </Th>
      ))}
    </>
  );
}

function cells(usage: Usage) {
  return COLUMNS.map(({ label, wide, show }) => (
    <Td key={label} numeric wide={wide}>
      {show(usage)}
    </Td>
  ));
}

export function RegionsTable({ regions, sinceMs }: Pick<RuntimeUsage, "regions" | "sinceMs">) {
  const since = (
    <>
      Counted since the edge started, <RelativeTime at={sinceMs} />. An entry is evicted to make
      room, and expires by its lifetime or a purge.
    </>
  );
  return (
    <Card title="By region">
      <Table label="Usage by region" head={head("Region")}>
        {regions.map((row) => (
          <Tr key={row.region}>
            <Td>
              <RegionName region={row.region} />
              <span className="text-muted text-xs">
                {formatShare(row.projectBytes, row.quotaBytes)} of {formatBytes(row.quotaBytes)}
              </span>
            </Td>
            {cells(row)}
          </Tr>
        ))}
      </Table>
      <CardFooter hint={since} />
    </Card>
  );
}

export function LabelTable({ noun, rows }: { noun: "Name" | "Tag"; rows: LabelledUsage[] }) {
  const word = noun.toLowerCase();
  return (
    <Card title={`By ${word}`}>
      {rows.length === 0 ? (
        <CardBody className="text-muted">There is no {word} to show.</CardBody>
      ) : (
        <Table label={`Usage by ${word}`} head={head(noun)}>
          {rows.map((row) => (
            <Tr key={row.label}>
              <Td className="max-w-0 truncate max-md:w-full">
                <code title={row.label} className="text-[13px]">
                  {row.label}
                </code>
              </Td>
              {cells(row)}
            </Tr>
          ))}
        </Table>
      )}
      {rows.length === LISTED_ROWS && (
        <CardFooter hint={`These are the ${LISTED_ROWS} most used. Search for any other.`} />
      )}
    </Card>
  );
}
