"use client";

import { keepPreviousData, useQuery } from "@tanstack/react-query";
import { useRef, useState } from "react";
import { updateProjectAction } from "@/app/actions/projects";
import { fetchApi } from "@/components/hooks/fetch-api";
import { useEdit } from "@/components/hooks/use-edit";
import { useSettled } from "@/components/hooks/use-settled";
import { announceLive } from "@/components/ui/announce-live";
import { Button } from "@/components/ui/button";
import { Callout } from "@/components/ui/callout";
import { Checkbox } from "@/components/ui/checkbox";
import { TextAreaField } from "@/components/ui/field";
import { SettingsForm } from "@/components/ui/settings-form";
import { useRefusal } from "@/components/workspace/workspace";
import type { Project } from "@/lib/control/cdn/projects/read-projects";
import { type CacheKey, cacheKeyInput, recommendedKey } from "@/lib/protocol/cache/key-settings";
import { describeSettings } from "@/lib/protocol/cache/settings";
import { isSame } from "@/lib/protocol/text/same-json";
import type { KeyReplay } from "@/lib/protocol/traffic/key-replay";
import { ReplayNote } from "./replay-note";

/** The fields' values, by their names. A ticked box is "on". */
type Typed = Partial<Record<keyof CacheKey, string>>;

const names = (text = "") => [...new Set(text.split(/[\s,]+/).filter(Boolean))];

function toKey(typed: Typed): CacheKey {
  return {
    ignoreQuery: names(typed.ignoreQuery),
    onlyQuery: names(typed.onlyQuery),
    sortQuery: typed.sortQuery === "on",
    shareAcrossClients: typed.shareAcrossClients === "on",
  };
}

function toTyped(key: CacheKey): Typed {
  return {
    ignoreQuery: key.ignoreQuery.join(", "),
    onlyQuery: key.onlyQuery.join(", "),
    sortQuery: key.sortQuery ? "on" : "",
    shareAcrossClients: key.shareAcrossClients ? "on" : "",
  };
}

function Estimate({
  projectId,
  json,
  saved,
}: {
  projectId: string;
  json: string;
  saved: CacheKey;
}) {
  const settled = useSettled(json);
  const { data, error, isPlaceholderData } = useQuery({
    queryKey: ["key-replay", projectId, settled, saved],
    queryFn: ({ signal }) => {
      const body = { cacheKey: JSON.parse(settled) };
      return fetchApi<KeyReplay>(`/projects/${projectId}/cache/key-replay`, {}, body, signal);
    },
    placeholderData: keepPreviousData,
  });
  if (error) return <Callout tone="warn">The log could not be replayed. {error.message}</Callout>;
  if (!data) return <Callout>Replaying the request log…</Callout>;
  return (
    <div aria-busy={isPlaceholderData || settled !== json}>
      <ReplayNote replay={data} />
    </div>
  );
}

function KeyFields({
  projectId,
  saved,
  onOffer,
}: {
  projectId: string;
  saved: CacheKey;
  onOffer(): void;
}) {
  const [typed, setTyped] = useState(toTyped(saved));
  const ignored = useRef<HTMLTextAreaElement>(null);
  const key = toKey(typed);
  const problems = cacheKeyInput.safeParse(key).error?.issues ?? [];
  const list = (name: keyof CacheKey) => ({
    name,
    value: typed[name],
    error: problems.find(({ path }) => path[0] === name)?.message,
    onChange: ({ target }: { target: HTMLTextAreaElement }) =>
      setTyped({ ...typed, [name]: target.value }),
  });
  const box = (name: keyof CacheKey) => ({
    name,
    checked: typed[name] === "on",
    onChange: ({ target }: { target: HTMLInputElement }) =>
      setTyped({ ...typed, [name]: target.checked ? "on" : "" }),
  });
  return (
    <>
      <div className="grid gap-4 md:grid-cols-2">
        <TextAreaField
          label="Ignored query parameters"
          hint="With commas between. A name may end in *, as in utm_*."
          ref={ignored}
          {...list("ignoreQuery")}
        />
        <TextAreaField
          label="The only query parameters that count"
          hint="Leave it empty, and all count that are not ignored."
          {...list("onlyQuery")}
        />
      </div>
      <div className="flex flex-col gap-1">
        <Checkbox label="Sort the query, so that its order does not count" {...box("sortQuery")} />
        <Checkbox
          label="Share copies across clients, leaving Accept and Accept-Encoding to Vary"
          {...box("shareAcrossClients")}
        />
      </div>
      {!isSame(key, recommendedKey(key)) && (
        <div className="flex flex-wrap items-center gap-x-3 gap-y-2 text-[13px] text-muted">
          <Button
            size="sm"
            onClick={() => {
              setTyped(toTyped(recommendedKey(key)));
              onOffer();
              // This button is about to go.
              ignored.current?.focus();
            }}
          >
            Fill in the recommended key
          </Button>
          Most real sites should ignore tracking parameters, and share copies across clients.
        </div>
      )}
      <div aria-live="polite" className="empty:hidden">
        {problems.length === 0 && !isSame(key, saved) && (
          <Estimate projectId={projectId} json={JSON.stringify(key)} saved={saved} />
        )}
      </div>
    </>
  );
}

export function CacheKeySetting({ project }: { project: Project }) {
  const action = useEdit(updateProjectAction, {
    current: { cacheKey: project.cacheKey },
    describe: describeSettings,
    onSuccess: (updated) => announceLive("Cache key saved", updated),
  });
  return (
    <SettingsForm
      title="Cache key"
      description="Requests that differ only in what the key leaves out share one copy, which the origin makes without it. Rules, redirects and scripts in the page still see the whole URL."
      hint="A change needs no purge. The cache starts afresh."
      isWide
      refusal={useRefusal("project:write")}
      action={action}
      onSubmit={(values) => action.save({ project: project.id }, { cacheKey: toKey(values) })}
    >
      {(touch) => (
        <KeyFields
          projectId={project.id}
          saved={action.seen?.cacheKey ?? project.cacheKey}
          onOffer={touch}
        />
      )}
    </SettingsForm>
  );
}
