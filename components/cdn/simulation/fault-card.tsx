"use client";

import { useEffect, useEffectEvent } from "react";
import { routeAction } from "@/components/hooks/fetch-api";
import { useAction } from "@/components/hooks/use-action";
import { useEdit } from "@/components/hooks/use-edit";
import { Button } from "@/components/ui/button";
import { Callout } from "@/components/ui/callout";
import { Card, CardBody, CardFooter } from "@/components/ui/card";
import { SubmissionNotice, SubmitButton } from "@/components/ui/conflict";
import { SelectField, TextField } from "@/components/ui/field";
import { Form } from "@/components/ui/form";
import { formatCount } from "@/components/ui/format";
import { useRefusal } from "@/components/workspace/workspace";
import type { FaultInForce } from "@/lib/control/cdn/inspect/origin-fault";
import { FAULT_STATUSES, type OriginFault } from "@/lib/protocol/rpc/edge-queries";
import { isSame } from "@/lib/protocol/text/same-json";
import { faultPath, useFault } from "./use-fault";

const FIELDS = [
  ["delayMs", "Delay in ms", 0],
  ["errorPercent", "Errors in %", 50],
  ["minutes", "For minutes", 10],
] as const;

function describeFault({ delayMs, errorPercent, status }: OriginFault): string {
  const effects = [
    delayMs > 0 && `all take ${formatCount(delayMs)} ms longer`,
    errorPercent > 0 && `${errorPercent}% get ${status}`,
  ];
  return effects.filter(Boolean).join(" and ");
}

const endOf = ({ endsAtMs }: OriginFault) => new Date(endsAtMs).toLocaleTimeString();

function describe({ fault }: FaultInForce) {
  return { Fetches: fault && describeFault(fault), Until: fault && endOf(fault) };
}

export function FaultCard({
  projectId: project,
  hasPreview,
}: {
  projectId: string;
  hasPreview: boolean;
}) {
  const refusal = useRefusal("deploy:preview");
  const { data, error, refetch } = useFault(project);
  const after = { refresh: false, onSuccess: () => refetch() };
  const start = useEdit(routeAction(faultPath(project), "PUT"), {
    ...after,
    current: data,
    describe,
    fields: FIELDS.map(([name]) => name),
  });
  const end = useAction(routeAction(faultPath(project), "DELETE"), { ...after, toastErrors: true });
  const fault = data?.fault;
  // The card shows the fault in force, so the person has seen each one that arrives.
  const follow = useEffectEvent(start.restart);
  const isBehind = !isSame(start.seen, data) && !start.conflict && !start.pending;
  useEffect(() => {
    if (isBehind) follow();
  }, [isBehind]);

  function submit(values: Record<string, string>) {
    const { minutes, ...terms } = {
      delayMs: Number(values.delayMs),
      errorPercent: Number(values.errorPercent),
      status: Number(values.status),
      minutes: Number(values.minutes),
    };
    const mine = { ...terms, endsAtMs: Date.now() + minutes * 60_000 };
    start.runIfUnchanged({ ...terms, minutes }, { fault: mine });
  }

  return (
    <Card
      title="Simulated origin faults"
      description="Make the origin seem slow or failing to preview deployments. Production is never affected."
    >
      <Form onSubmit={submit}>
        <CardBody className="flex flex-col gap-4">
          <div className="grid grid-cols-2 gap-4 sm:grid-cols-4">
            {FIELDS.map(([name, label, initial]) => (
              <TextField
                key={name}
                name={name}
                label={label}
                inputMode="numeric"
                defaultValue={initial}
                error={start.errors[name]}
              />
            ))}
            <SelectField name="status" label="Error status" defaultValue={503}>
              {FAULT_STATUSES.map((status) => (
                <option key={status}>{status}</option>
              ))}
            </SelectField>
          </div>
          <SubmissionNotice {...start} formError={start.formError ?? error?.message} />
          {fault && (
            <Callout tone="warn">
              Until {endOf(fault)}, of preview's fetches {describeFault(fault)}.
            </Callout>
          )}
        </CardBody>
        <CardFooter
          hint={
            hasPreview
              ? "A fresh copy is served as ever, since it needs no origin."
              : "The project has no preview deployment yet."
          }
        >
          <div className="flex flex-wrap justify-end gap-2">
            {start.conflict && (
              <Button size="sm" onClick={start.restart}>
                Keep theirs
              </Button>
            )}
            {fault && !start.conflict && (
              <Button
                size="sm"
                refusal={refusal}
                pending={end.pending}
                onClick={() => end.run({ expected: data })}
              >
                End fault
              </Button>
            )}
            <SubmitButton action={start} size="sm" refusal={refusal}>
              {fault ? "Change fault" : "Start fault"}
            </SubmitButton>
          </div>
        </CardFooter>
      </Form>
    </Card>
  );
}
