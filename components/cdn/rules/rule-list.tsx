"use client";

import { arrayMove } from "@dnd-kit/sortable";
import { useQuery } from "@tanstack/react-query";
import { Plus, Route, SearchX } from "lucide-react";
import { useRouter } from "next/navigation";
import { startTransition, useOptimistic, useState } from "react";
import { toast } from "sonner";
import { deleteRulesAction, updateRuleAction } from "@/app/actions/rules";
import { fetchApi } from "@/components/hooks/fetch-api";
import { useAction } from "@/components/hooks/use-action";
import { useUrlState } from "@/components/hooks/use-url-state";
import { Button } from "@/components/ui/button";
import { Card, CardFooter } from "@/components/ui/card";
import { TextField } from "@/components/ui/field";
import { FormDialog } from "@/components/ui/form-dialog";
import { formatCount, plural } from "@/components/ui/format";
import { RelativeTime } from "@/components/ui/relative-time";
import { EmptyState } from "@/components/ui/states";
import { useRefusal } from "@/components/workspace/workspace";
import type { ListedRule } from "@/lib/control/cdn/rules/read-rules";
import type { RuleMatches } from "@/lib/control/cdn/traffic/read-traffic";
import { mentions } from "@/lib/protocol/routing/describe";
import { RuleEditor } from "./rule-editor";
import { RuleRow } from "./rule-row";
import { SortableRules } from "./sortable-rules";

const POLL_MS = 15_000;

function useRuleMatches(projectId: string): RuleMatches["rules"] | undefined {
  return useQuery({
    queryKey: ["rule-matches", projectId],
    queryFn: () => fetchApi<RuleMatches>(`/projects/${projectId}/routes/matches`),
    refetchInterval: POLL_MS,
  }).data?.rules;
}

function MatchCount({ seen }: { seen?: RuleMatches["rules"][string] }) {
  if (!seen) return "No match in 30 days";
  return (
    <>
      {formatCount(seen.matches)} {seen.matches === 1 ? "match" : "matches"}, last{" "}
      <RelativeTime at={seen.lastAtMs} />
    </>
  );
}

const ROWS_AT_A_TIME = 100;
const NEW = "new";

function DeleteRuleDialog({
  projectId,
  rule,
  onClose,
}: {
  projectId: string;
  rule: ListedRule;
  onClose(): void;
}) {
  const action = useAction(deleteRulesAction, { onSuccess: onClose });
  return (
    <FormDialog
      title={`Delete ${rule.name}?`}
      description={
        rule.staged
          ? "It has never been published, so it cannot be brought back."
          : "It stays live until you publish."
      }
      submitLabel="Delete rule"
      destructive
      action={action}
      onSubmit={() => action.run({ project: projectId, routeIds: [rule.id] })}
      onClose={onClose}
    />
  );
}

export function RuleList({ projectId, rules: saved }: { projectId: string; rules: ListedRule[] }) {
  const router = useRouter();
  const refusal = useRefusal("routes:stage");
  const [rules, showAtOnce] = useOptimistic(saved);
  const [query, setQuery] = useUrlState("q");
  const [search, setSearch] = useState(query ?? "");
  const [openId, setOpenId] = useUrlState("rule");
  const [doomed, setDoomed] = useState<ListedRule>();
  const [shown, setShown] = useState(ROWS_AT_A_TIME);
  const matches = useRuleMatches(projectId);
  const found = rules.filter((rule) => mentions(rule, search));

  function change(expected: ListedRule[], input: object) {
    startTransition(async () => {
      showAtOnce(expected);
      const result = await updateRuleAction({ project: projectId, ...input }).catch(
        () => undefined,
      );
      if (!result?.ok)
        toast.error(result?.error.message ?? "Selvedge did not answer, so nothing was changed.");
      if (result) startTransition(router.refresh);
    });
  }

  function move(from: number, to: number) {
    const position = { placement: to > from ? "after" : "before", referenceId: rules[to]?.id };
    change(arrayMove(rules, from, to), { routeId: rules[from]?.id, position });
  }

  const indexOf = (id: string) => rules.findIndex((rule) => rule.id === id);
  const newRule = (
    <Button variant="primary" refusal={refusal} onClick={() => setOpenId(NEW)}>
      <Plus /> New rule
    </Button>
  );

  return (
    <Card>
      {rules.length === 0 ? (
        <EmptyState
          icon={Route}
          title="No rules yet"
          description="Redirect, rewrite or block requests and change their headers, with no new deployment."
        >
          {newRule}
        </EmptyState>
      ) : (
        <div className="flex gap-2 p-3">
          <TextField
            label="Search rules"
            hideLabel
            type="search"
            placeholder="Search by name, path or destination"
            className="flex-1"
            value={search}
            onChange={({ target }) => {
              setSearch(target.value);
              setQuery(target.value || null);
            }}
          />
          {newRule}
        </div>
      )}
      {rules.length > 0 && found.length === 0 && (
        <EmptyState
          icon={SearchX}
          title="No rule matches"
          description="The search looks at names, descriptions, paths and destinations."
        />
      )}
      {found.length > 0 && (
        <>
          <SortableRules
            rules={found.slice(0, shown)}
            onMove={(id, ontoId) => move(indexOf(id), indexOf(ontoId))}
          >
            {found.slice(0, shown).map((rule) => {
              const index = rules.indexOf(rule);
              return (
                <RuleRow
                  key={rule.id}
                  rule={rule}
                  position={index + 1}
                  isLast={index === rules.length - 1}
                  usage={matches && rule.action !== "+" && <MatchCount seen={matches[rule.id]} />}
                  refusal={refusal}
                  dragRefusal={refusal ?? (search ? "Clear the search to reorder." : undefined)}
                  onEdit={() => setOpenId(rule.id)}
                  onEnable={(enabled) =>
                    change(rules.with(index, { ...rule, enabled }), { routeId: rule.id, enabled })
                  }
                  onMove={(to) => move(index, to - 1)}
                  onDelete={() => setDoomed(rule)}
                />
              );
            })}
          </SortableRules>
          <CardFooter
            hint={`${plural(found.length, "rule")}, tried from the top. The first redirect, rewrite or status wins.`}
          >
            {found.length > shown && (
              <Button size="sm" onClick={() => setShown(shown + ROWS_AT_A_TIME)}>
                Show more
              </Button>
            )}
          </CardFooter>
        </>
      )}
      {openId && (
        <RuleEditor
          key={openId}
          projectId={projectId}
          rule={rules[indexOf(openId)]}
          onClose={() => setOpenId(null)}
        />
      )}
      {doomed && (
        <DeleteRuleDialog
          projectId={projectId}
          rule={doomed}
          onClose={() => setDoomed(undefined)}
        />
      )}
    </Card>
  );
}
