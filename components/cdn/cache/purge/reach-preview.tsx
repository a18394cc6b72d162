import { Callout } from "@/components/ui/callout";
import { cn } from "@/components/ui/cn";
import { formatBytes, formatCount } from "@/components/ui/format";
import { Skeleton } from "@/components/ui/states";
import { Table, Td, Th, Tr } from "@/components/ui/table";
import type { PurgeMode } from "@/lib/protocol/api/receipts";
import type { ListSelector } from "@/lib/protocol/purge/problems";
import { COPY_LAYER_NAMES, describeAmount, INCOMPLETE } from "@/lib/protocol/rpc/copies";
import { describeLoad, type PurgeReach } from "@/lib/protocol/rpc/purge-reach";

const SHOWN_SAMPLES = 3;
const MODE_NAMES = { invalidate: "Invalidate", delete: "Delete" };

function Places({ places }: Pick<PurgeReach, "places">) {
  const regions = [...new Set(places.map(({ region }) => region))];
  const layers = Object.entries(COPY_LAYER_NAMES).filter(([name]) =>
    places.some(({ layer }) => layer === name),
  );
  const head = layers.map(([layer, name]) => (
    <Th key={layer} numeric className="h-7 last:pr-3">
      {name}
    </Th>
  ));
  return (
    <Table
      label="Matches by region"
      head={
        <>
          <Th className="h-7 first:pl-3">Region</Th>
          {head}
        </>
      }
    >
      {regions.map((region) => (
        <Tr key={region}>
          <Td className="h-7 py-1 font-mono first:pl-3">{region}</Td>
          {layers.map(([layer]) => {
            const place = places.find((one) => one.region === region && one.layer === layer);
            return (
              <Td key={layer} numeric className="h-7 py-1 last:pr-3">
                {place && formatCount(place.entries)}{" "}
                <span className={cn("text-muted", place && layers.length > 2 && "max-sm:block")}>
                  {place ? `(${formatBytes(place.bytes)})` : "–"}
                </span>
              </Td>
            );
          })}
        </Tr>
      ))}
    </Table>
  );
}

function Load({
  load,
  mode,
  graceSeconds,
}: Pick<PurgeReach, "load"> & Pick<ReachPreviewProps, "mode" | "graceSeconds">) {
  const effects = describeLoad(load, graceSeconds);
  return (
    <dl className="grid gap-x-4 gap-y-2 border-t px-3 py-2.5 sm:grid-cols-2">
      {(["invalidate", "delete"] as const).map((one) => (
        <div key={one} className={cn(one !== mode && "text-muted")}>
          <dt className="font-medium">{MODE_NAMES[one]}: load on the origin</dt>
          <dd>{effects[one]}</dd>
        </div>
      ))}
    </dl>
  );
}

interface ReachPreviewProps {
  reach?: PurgeReach;
  error: Error | null;
  /** The figures are for what was typed a moment ago. */
  isBehind: boolean;
  selector: ListSelector;
  mode: PurgeMode;
  graceSeconds: number;
}

/** What a purge would reach, as the edges report it. */
export function ReachPreview({ reach, error, isBehind, selector, ...purge }: ReachPreviewProps) {
  if (error) return <Callout tone="warn">There is no preview. {error.message}</Callout>;
  if (!reach) return <Skeleton className="h-10 shrink-0" />;
  const { matches, places, values, samples, load, isComplete } = reach;
  const unmatched = values.filter(({ entries }) => entries === 0).map(({ value }) => value);
  return (
    <section
      aria-label="Purge preview"
      aria-busy={isBehind}
      className="shrink-0 overflow-hidden rounded-md border text-[13px]"
    >
      <div role="status" className="wrap-anywhere px-3 py-2.5">
        <p className={cn("font-medium", isBehind && "text-muted")}>
          {matches.entries > 0
            ? `Reaches ${describeAmount(matches, formatBytes)}`
            : "Nothing that the edge holds matches."}
        </p>
        {matches.entries > 0 && unmatched.length > 0 && (
          <p className="text-warn">
            Nothing {selector === "tags" ? "has" : "matches"} {unmatched.join(" or ")}.
          </p>
        )}
        {selector === "tags" && unmatched.some((tag) => /^(\/|https?:)/i.test(tag)) && (
          <p className="text-warn">
            This is read as a tag. To purge a page by its address, choose URL or Prefix.
          </p>
        )}
        {!isComplete && <p className="text-warn">{INCOMPLETE}</p>}
      </div>
      {places.length > 0 && <Places places={places} />}
      {samples.length > 0 && (
        <div className="border-t px-3 py-2.5">
          <p className="font-medium">Most requested</p>
          <ul>
            {samples.slice(0, SHOWN_SAMPLES).map(({ url }) => (
              <li key={url} title={url} className="truncate font-mono text-muted text-xs leading-5">
                {url.replace(/^https?:\/\//, "")}
              </li>
            ))}
          </ul>
        </div>
      )}
      {load.requestsPerSecond > 0 && <Load load={load} {...purge} />}
    </section>
  );
}
