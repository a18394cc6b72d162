"use client";

import { useQuery } from "@tanstack/react-query";
import { deleteRuntimeEntryAction } from "@/app/actions/apps";
import { RegionName } from "@/components/cdn/region-name";
import { TagList } from "@/components/cdn/tag-list";
import { fetchApi } from "@/components/hooks/fetch-api";
import { useAction } from "@/components/hooks/use-action";
import { announceLive } from "@/components/ui/announce-live";
import { Button } from "@/components/ui/button";
import { Callout } from "@/components/ui/callout";
import { CodeBlock, CopyText } from "@/components/ui/code";
import { Fact, Facts } from "@/components/ui/facts";
import { formatBytes, formatCount, formatSeconds } from "@/components/ui/format";
import { QueryState } from "@/components/ui/query-state";
import { useRefusal } from "@/components/workspace/workspace";
import { appPermissions } from "@/lib/control/cdn/apps/permissions";
import type { AppEnvironment } from "@/lib/protocol/log/environments";
import type { InspectedEntry, RuntimeEntry } from "@/lib/protocol/rpc/runtime-cache";

export interface EntryScope {
  project: string;
  environment: AppEnvironment;
}

function EntryValue({ scope, entry }: { scope: EntryScope; entry: RuntimeEntry }) {
  const id = { environment: scope.environment, region: entry.region, key: entry.key };
  const query = useQuery({
    queryKey: ["runtime-entry", scope.project, id],
    queryFn: () => fetchApi<InspectedEntry>(`/projects/${scope.project}/runtime-cache/entry`, id),
    gcTime: 0,
    retry: false,
  });
  return (
    <QueryState query={query}>
      {({ value, truncated }) => (
        <>
          <CodeBlock text={value} label="the value" />
          {truncated && <Callout>This is only the start of the value.</Callout>}
        </>
      )}
    </QueryState>
  );
}

interface DetailsProps {
  scope: EntryScope;
  entry: RuntimeEntry;
  onPurge?(tag: string): void;
  onDeleted(): void;
}

export function EntryDetails({ scope, entry, onPurge, onDeleted }: DetailsProps) {
  const { region, key, remainingSeconds } = entry;
  const [reading, purging] = appPermissions(scope.environment);
  const refusal = [useRefusal(reading), useRefusal(purging)].find(Boolean);
  const deletion = useAction(deleteRuntimeEntryAction, {
    toastErrors: true,
    refresh: false,
    onSuccess(result) {
      announceLive("The entry is deleted", result);
      onDeleted();
    },
  });
  return (
    <>
      <Facts>
        <Fact label="Name" wide>
          <code className="wrap-anywhere text-[13px]">{entry.name}</code>
        </Fact>
        <Fact label="Key" wide>
          <CopyText text={key} label="the key" />
        </Fact>
        <Fact label="Region">
          <RegionName region={region} />
        </Fact>
        <Fact label="Size">{formatBytes(entry.bytes)}</Fact>
        <Fact label="Age">{formatSeconds(entry.ageSeconds)}</Fact>
        <Fact label="Expires">
          {remainingSeconds === null ? "Never" : `in ${formatSeconds(remainingSeconds)}`}
        </Fact>
        <Fact label="Hits">{formatCount(entry.hits)}</Fact>
        <Fact label="Tags" wide>
          <TagList tags={entry.tags} onPurge={onPurge} />
        </Fact>
      </Facts>
      {refusal ? (
        <Callout>The value is hidden. {refusal}</Callout>
      ) : (
        <EntryValue scope={scope} entry={entry} />
      )}
      <Button
        variant="danger"
        className="self-start"
        refusal={refusal}
        pending={deletion.pending}
        onClick={() => deletion.run({ ...scope, region, key })}
      >
        Delete in {region}
      </Button>
    </>
  );
}
