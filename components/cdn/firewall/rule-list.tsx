"use client";

import { arrayMove } from "@dnd-kit/sortable";
import { Plus, Shield } from "lucide-react";
import { useState } from "react";
import { useEdit } from "@/components/hooks/use-edit";
import { useUrlState } from "@/components/hooks/use-url-state";
import { Button } from "@/components/ui/button";
import { Card, CardFooter } from "@/components/ui/card";
import { FormDialog } from "@/components/ui/form-dialog";
import { plural } from "@/components/ui/format";
import { EmptyState } from "@/components/ui/states";
import { useRefusal } from "@/components/workspace/workspace";
import type { FirewallRule } from "@/lib/protocol/firewall/config";
import { describeGroups, describeMitigation } from "@/lib/protocol/firewall/describe";
import type { Changed } from "@/lib/protocol/firewall/items";
import { RuleRow } from "../rules/rule-row";
import { SortableRules } from "../rules/sortable-rules";
import { StagingNote } from "../staging/notices";
import { useRowsAhead } from "../staging/use-row-write";
import { stageChange, useFirewallTraffic } from "./firewall-api";
import { FirewallRuleEditor } from "./rule-editor";
import { ActionBadge, describeCounts, describeItem, unchanged } from "./summaries";

const NEW = "new";

type ListedRule = Changed<FirewallRule>;

interface DialogProps {
  projectId: string;
  onClose(): void;
}

function DeleteRuleDialog({ projectId, rule, onClose }: DialogProps & { rule: ListedRule }) {
  const current = unchanged<FirewallRule>(rule);
  const action = useEdit(stageChange, { current, describe: describeItem, onSuccess: onClose });
  return (
    <FormDialog
      title={`Delete ${rule.name}?`}
      description={
        rule.change?.action === "+"
          ? "It has never been published, so it cannot be brought back."
          : "It stays live until you publish."
      }
      submitLabel="Delete rule"
      destructive
      action={action}
      onSubmit={() =>
        action.runIfUnchanged({ project: projectId, action: "rules.remove", id: rule.id })
      }
      onClose={onClose}
    />
  );
}

/** The editor for the rule that the address names. One that has gone is never taken for a new rule. */
function OpenRule({ id, rule, ...dialog }: DialogProps & { id: string; rule?: ListedRule }) {
  const [isGone] = useState(!rule && id !== NEW);
  if (!isGone) return <FirewallRuleEditor {...dialog} rule={rule && unchanged(rule)} />;
  return (
    <StagingNote title="This rule is gone" tab="history" onClose={dialog.onClose}>
      The firewall has no such rule now. If its removal is only staged, Changes can undo that.
    </StagingNote>
  );
}

export function FirewallRules({
  projectId,
  rules: saved,
}: {
  projectId: string;
  rules: ListedRule[];
}) {
  const refusal = useRefusal("firewall:stage");
  const { rows: rules, write, dialog } = useRowsAhead(saved, describeItem);
  const [openId, setOpenId] = useUrlState("rule");
  const [doomed, setDoomed] = useState<ListedRule>();
  const matched = useFirewallTraffic(projectId, "24h").data?.matched;
  const indexOf = (id: string) => rules.findIndex((rule) => rule.id === id);

  function change(rule: ListedRule, verb: string, input: object, result: ListedRule[]) {
    return write(result, {
      action: stageChange,
      input: { project: projectId, id: rule.id, ...input },
      seen: unchanged<FirewallRule>(rule),
      verb,
      name: rule.name,
    });
  }

  function move(from: number, value: number) {
    const input = { action: "rules.priority", value, expectedOrder: rules.map(({ id }) => id) };
    if (rules[from]) void change(rules[from], "Move", input, arrayMove(rules, from, value));
  }

  function usageOf({ id }: ListedRule) {
    const actions = matched?.find((one) => one.id === id)?.actions;
    return actions && `${describeCounts(actions) || "No match"} in 24 hours`;
  }

  const newRule = (
    <Button
      variant="primary"
      aria-haspopup="dialog"
      refusal={refusal}
      onClick={() => setOpenId(NEW)}
    >
      <Plus /> New firewall rule
    </Button>
  );
  return (
    <>
      {rules.length === 0 ? (
        <Card>
          <EmptyState
            icon={Shield}
            title="No firewall rules yet"
            description="Deny, slow down or log requests by their path, headers, address or location, before they reach the cache."
          >
            {newRule}
          </EmptyState>
        </Card>
      ) : (
        <Card title="Rules" action={newRule}>
          <SortableRules rules={rules} onMove={(id, ontoId) => move(indexOf(id), indexOf(ontoId))}>
            {rules.map((rule, index) => (
              <RuleRow
                key={rule.id}
                rule={{
                  ...rule,
                  enabled: rule.active,
                  action: rule.change?.action,
                  authors: rule.change?.authors,
                }}
                kind={<ActionBadge action={rule.action.mitigate.action} />}
                position={index + 1}
                isLast={index === rules.length - 1}
                usage={usageOf(rule)}
                refusal={refusal}
                dragRefusal={refusal}
                onEdit={() => setOpenId(rule.id)}
                onEnable={(active) =>
                  change(
                    rule,
                    active ? "Enable" : "Disable",
                    { action: "rules.patch", value: { active } },
                    rules.with(index, { ...rule, active }),
                  )
                }
                onMove={(to) => move(index, to - 1)}
                onDelete={() => setDoomed(rule)}
              >
                <p className="truncate">{describeGroups(rule).join(" ")}</p>
                <p className="truncate text-muted">{describeMitigation(rule.action.mitigate)}</p>
              </RuleRow>
            ))}
          </SortableRules>
          <CardFooter
            hint={`${plural(rules.length, "rule")}, tried from the top, after the IP blocks. The first that denies, limits, redirects or bypasses wins.`}
          />
        </Card>
      )}
      {openId && (
        <OpenRule
          key={openId}
          projectId={projectId}
          id={openId}
          rule={rules[indexOf(openId)]}
          onClose={() => setOpenId(null)}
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
    </>
  );
}
