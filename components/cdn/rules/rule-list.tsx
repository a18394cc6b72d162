"use client";

import { arrayMove } from "@dnd-kit/sortable";
import { useQuery } from "@tanstack/react-query";
import { Plus, Route, SearchX } from "lucide-react";
import { useState } from "react";
import { deleteRulesAction, updateRuleAction } from "@/app/actions/rules";
import { fetchApi } from "@/components/hooks/fetch-api";
import { useEdit } from "@/components/hooks/use-edit";
import { useUrlState } from "@/components/hooks/use-url-state";
import { Badge } from "@/components/ui/badge";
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
import { describeActions, describeConditions, mentions } from "@/lib/protocol/routing/describe";
import { bareRule } from "@/lib/protocol/routing/diff";
import { StagingNote } from "../staging/notices";
import { useRowsAhead } from "../staging/use-row-write";
import { RuleEditor } from "./rule-editor";
import { RuleRow } from "./rule-row";
import { describeRule } from "./rule-summary";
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

const TYPE_NAMES = {
  redirect: "Redirect",
  rewrite: "Rewrite",
  set_status: "Status",
  transform: "Modify",
};

function RouteSummary({ route }: Pick<ListedRule, "route">) {
  const [first, ...more] = describeActions(route);
  const conditions = describeConditions(route).join(" and ");
  return (
    <>
      <p className="truncate">
        {route.src} {conditions && <span className="text-muted">if {conditions}</span>}
      </p>
      <p className="truncate text-muted">
        {first} {more.length > 0 && `+${more.length} more`}
      </p>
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
  const action = useEdit(deleteRulesAction, {
    current: bareRule(rule),
    describe: describeRule,
    onSuccess: onClose,
  });
  if (action.failure?.code === "not_found") {
    return (
      <StagingNote title="This rule is gone" tab="changes" onClose={onClose}>
        Someone else has deleted {rule.name} since you opened this.
      </StagingNote>
    );
  }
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
      onSubmit={() => action.runIfUnchanged({ project: projectId, routeIds: [rule.id] })}
      onClose={onClose}
    />
  );
}

/** The editor for the rule that the address names. One that has gone is never taken for a new rule. */
function OpenRule({
  projectId,
  id,
  rule,
  onOpen,
}: {
  projectId: string;
  id: string;
  rule?: ListedRule;
  onOpen(id: string | null): void;
}) {
  const [isGone] = useState(!rule && id !== NEW);
  const refusal = useRefusal("routes:stage");
  const close = () => onOpen(null);
  if (!isGone) return <RuleEditor projectId={projectId} rule={rule} onClose={close} />;
  const startAfresh = (
    <Button refusal={refusal} onClick={() => onOpen(NEW)}>
      New rule
    </Button>
  );
  return (
    <StagingNote title="This rule is gone" tab="history" button={startAfresh} onClose={close}>
      The project has no such rule now. If its removal is only staged, Changes can undo that. If it
      was published, History has it.
    </StagingNote>
  );
}

export function RuleList({ projectId, rules: saved }: { projectId: string; rules: ListedRule[] }) {
  const refusal = useRefusal("routes:stage");
  const { rows: rules, write, dialog } = useRowsAhead(saved, describeRule);
  const [query, setQuery] = useUrlState("q");
  const [search, setSearch] = useState(query ?? "");
  const [openId, setOpenId] = useUrlState("rule");
  const [doomed, setDoomed] = useState<ListedRule>();
  const [shown, setShown] = useState(ROWS_AT_A_TIME);
  const matches = useRuleMatches(projectId);
  const found = rules.filter((rule) => mentions(rule, search));

  function change(rule: ListedRule, verb: string, input: object, result: ListedRule[]) {
    return write(result, {
      action: updateRuleAction,
      input: { project: projectId, routeId: rule.id, ...input },
      seen: bareRule(rule),
      verb,
      name: rule.name,
    });
  }

  function move(from: number, to: number) {
    const position = { placement: to > from ? "after" : "before", referenceId: rules[to]?.id };
    const input = { position, expectedOrder: rules.map(({ id }) => id) };
    if (rules[from]) void change(rules[from], "Move", input, arrayMove(rules, from, to));
  }

  const indexOf = (id: string) => rules.findIndex((rule) => rule.id === id);
  const newRule = (
    <Button
      variant="primary"
      aria-haspopup="dialog"
      refusal={refusal}
      onClick={() => setOpenId(NEW)}
    >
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
                  kind={<Badge>{TYPE_NAMES[rule.routeType]}</Badge>}
                  position={index + 1}
                  isLast={index === rules.length - 1}
                  usage={matches && rule.action !== "+" && <MatchCount seen={matches[rule.id]} />}
                  refusal={refusal}
                  dragRefusal={refusal ?? (search ? "Clear the search to reorder." : undefined)}
                  onEdit={() => setOpenId(rule.id)}
                  onEnable={(enabled) =>
                    change(
                      rule,
                      enabled ? "Enable" : "Disable",
                      { enabled },
                      rules.with(index, { ...rule, enabled }),
                    )
                  }
                  onMove={(to) => move(index, to - 1)}
                  onDelete={() => setDoomed(rule)}
                >
                  <RouteSummary route={rule.route} />
                </RuleRow>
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
        <OpenRule
          key={openId}
          projectId={projectId}
          id={openId}
          rule={rules[indexOf(openId)]}
          onOpen={setOpenId}
        />
      )}
      {dialog}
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
