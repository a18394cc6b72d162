"use client";

import { useState } from "react";
import { PurgeDialog } from "@/components/cdn/cache/purge/purge-dialog";
import { TagList } from "@/components/cdn/tag-list";
import { useUrlState } from "@/components/hooks/use-url-state";
import { Callout } from "@/components/ui/callout";
import { Card, CardBody, CardFooter } from "@/components/ui/card";
import { formatBytes, formatCount, formatSeconds } from "@/components/ui/format";
import { RowSheet } from "@/components/ui/row-sheet";
import { RowButton, Table, Td, Th, Tr } from "@/components/ui/table";
import { useRefusal } from "@/components/workspace/workspace";
import { LISTED_ROWS, type RuntimeEntry } from "@/lib/protocol/rpc/runtime-cache";
import { EntryDetails, type EntryScope } from "./entry-details";

const HEAD = (
  <>
    <Th>Name</Th>
    <Th>Region</Th>
    <Th wide>Tags</Th>
    <Th numeric wide>
      Hits
    </Th>
    <Th numeric wide>
      Size
    </Th>
    <Th numeric>Age</Th>
  </>
);

const idOf = ({ region, key }: RuntimeEntry) => `${region}:${key}`;

interface EntriesProps {
  scope: EntryScope;
  entries: RuntimeEntry[];
  onDeleted(): void;
}

export function EntriesTable({ scope, entries, onDeleted }: EntriesProps) {
  const [openId, setOpenId] = useUrlState("entry");
  const listed = entries.find((entry) => idOf(entry) === openId);
  // A busy app pushes an entry off the list in seconds, which must not close it on its reader.
  const [lastOpen, setLastOpen] = useState(listed);
  if (listed && listed !== lastOpen) setLastOpen(listed);
  const open = listed ?? (lastOpen && idOf(lastOpen) === openId ? lastOpen : undefined);

  const [purgeTag, setPurgeTag] = useState<string>();
  // No purge is for development alone.
  const environment = scope.environment === "development" ? undefined : scope.environment;
  const refusal = useRefusal(`purge:${environment ?? "production"}`);
  function purge(tag: string) {
    setOpenId(null);
    setPurgeTag(tag);
  }
  const onPurge = environment && !refusal ? purge : undefined;
  return (
    <Card title="Entries" description="Select one to inspect or delete it.">
      {entries.length === 0 ? (
        <CardBody className="text-muted">There is no entry to show.</CardBody>
      ) : (
        <Table label="Entries" head={HEAD}>
          {entries.map((entry) => (
            <Tr key={idOf(entry)}>
              <Td className="w-full max-w-0 md:w-2/5">
                <RowButton
                  aria-label={`${entry.name} in ${entry.region}`}
                  className="block max-w-full truncate font-mono text-[13px]"
                  onClick={() => setOpenId(idOf(entry))}
                >
                  {entry.name}
                </RowButton>
              </Td>
              <Td className="font-mono text-[13px]">{entry.region}</Td>
              <Td wide>
                <TagList tags={entry.tags} most={2} onPurge={onPurge} />
              </Td>
              <Td numeric wide>
                {formatCount(entry.hits)}
              </Td>
              <Td numeric wide>
                {formatBytes(entry.bytes)}
              </Td>
              <Td numeric className="text-muted">
                {formatSeconds(entry.ageSeconds)}
              </Td>
            </Tr>
          ))}
        </Table>
      )}
      {entries.length === LISTED_ROWS && (
        <CardFooter hint={`These are ${LISTED_ROWS} of the latest. Search for any other.`} />
      )}
      {openId && (
        <RowSheet
          title="Runtime Cache entry"
          keys={listed ? entries.map(idOf) : []}
          current={openId}
          onSelect={setOpenId}
        >
          {open ? (
            <EntryDetails
              key={openId}
              scope={scope}
              entry={open}
              onPurge={onPurge}
              onDeleted={() => {
                setOpenId(null);
                onDeleted();
              }}
            />
          ) : (
            <Callout>
              This entry is not in the list. It may have expired or been deleted. If it is only an
              older one, search for its name or key.
            </Callout>
          )}
        </RowSheet>
      )}
      {purgeTag && !openId && (
        <PurgeDialog
          projectId={scope.project}
          initial={{ tags: purgeTag, environment }}
          onClose={() => setPurgeTag(undefined)}
        />
      )}
    </Card>
  );
}
