import type { ComponentProps } from "react";
import { TagList } from "@/components/cdn/tag-list";
import { Badge } from "@/components/ui/badge";
import { formatBytes, formatSeconds } from "@/components/ui/format";
import { RowButton, Table, Td, Th, Tr } from "@/components/ui/table";
import { COPY_LAYER_NAMES, SHARED_REGION } from "@/lib/protocol/rpc/copies";
import type { StoredCopy, StoredUrl } from "@/lib/protocol/rpc/stored-urls";
import { StateBadge } from "./state-badge";
import { isWhole } from "./url-drafts";

/** More regions than this are left to the row's details. */
const REGION_COLUMNS = 4;

/** Shows a region by its youngest copy. */
function RegionCell({ copies, region }: { copies: StoredCopy[]; region: string }) {
  const [copy] = copies
    .filter((one) => one.region === region || one.region === SHARED_REGION)
    .sort((a, b) => a.ageSeconds - b.ageSeconds);
  return (
    <Td wide className="whitespace-nowrap text-[13px] text-muted tabular-nums">
      {copy && <StateBadge state={copy.state} />} {copy ? formatSeconds(copy.ageSeconds) : "–"}
    </Td>
  );
}

interface UrlsTableProps {
  urls: StoredUrl[];
  regions: string[];
  onOpen(id: string): void;
  onPurge?(tag: string): void;
  /** The ids of the selected rows. It is absent for someone who may not purge. */
  selection?: { ids: string[]; set(ids: string[]): void };
}

/** It lies above the row's own button; the label gives a finger more to hit. */
function SelectBox(input: ComponentProps<"input">) {
  return (
    <label className="relative z-10 -m-2 flex w-fit p-2">
      <input type="checkbox" className="size-4 accent-accent" {...input} />
    </label>
  );
}

export function UrlsTable({ urls, regions, onOpen, onPurge, selection }: UrlsTableProps) {
  const shown = regions.slice(0, REGION_COLUMNS);
  const selectable = urls.filter(isWhole).map(({ id }) => id);
  const head = (
    <>
      {selection && (
        <Th className="w-0 pr-0 sm:pr-0">
          <SelectBox
            aria-label="Select all on this page"
            checked={selectable.length > 0 && selection.ids.length === selectable.length}
            onChange={({ target }) => selection.set(target.checked ? selectable : [])}
          />
        </Th>
      )}
      <Th>URL</Th>
      <Th wide>Tags</Th>
      {shown.map((region) => (
        <Th key={region} wide className="font-mono">
          {region}
        </Th>
      ))}
      <Th numeric>Copies</Th>
      <Th numeric>Size</Th>
    </>
  );
  return (
    <Table label="Cached URLs" head={head}>
      {urls.map(({ id, site, target, layer, tags, copies, entries, bytes }) => (
        <Tr key={id}>
          {selection && (
            <Td className="pr-0 sm:pr-0">
              <SelectBox
                aria-label={`Select ${site}${target}`}
                disabled={!selectable.includes(id)}
                title={
                  selectable.includes(id)
                    ? undefined
                    : "Part of this URL is not shown. Open it to purge it by prefix."
                }
                checked={selection.ids.includes(id)}
                onChange={({ target: { checked } }) =>
                  selection.set(
                    checked ? [...selection.ids, id] : selection.ids.filter((one) => one !== id),
                  )
                }
              />
            </Td>
          )}
          <Td className="w-full max-w-0 md:w-1/4 md:min-w-44">
            <div className="flex items-center gap-2">
              <RowButton className="truncate font-mono text-[13px]" onClick={() => onOpen(id)}>
                {target}
              </RowButton>
              {layer !== "cdn" && <Badge>{COPY_LAYER_NAMES[layer]}</Badge>}
            </div>
            <p className="truncate text-muted text-xs">{site.replace(/^https?:\/\//, "")}</p>
          </Td>
          <Td wide>
            <TagList tags={tags} most={2} onPurge={onPurge} />
          </Td>
          {shown.map((region) => (
            <RegionCell key={region} copies={copies} region={region} />
          ))}
          <Td numeric>{entries}</Td>
          <Td numeric>{formatBytes(bytes)}</Td>
        </Tr>
      ))}
    </Table>
  );
}
