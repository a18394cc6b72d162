"use client";

import { useQuery } from "@tanstack/react-query";
import { endFaultAction, setFaultAction } from "@/app/actions/simulation";
import { fetchApi } from "@/components/hooks/fetch-api";
import { useAction } from "@/components/hooks/use-action";
import { Button } from "@/components/ui/button";
import { Callout } from "@/components/ui/callout";
import { Card, CardBody, CardFooter } from "@/components/ui/card";
import { SelectField, TextField } from "@/components/ui/field";
import { Form } from "@/components/ui/form";
import { formatCount } from "@/components/ui/format";
import { useRefusal } from "@/components/workspace/workspace";
import type { FaultInForce } from "@/lib/control/cdn/inspect/origin-fault";
import { FAULT_STATUSES, type OriginFault } from "@/lib/protocol/rpc/edge-queries";

const POLL_MS = 5000;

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

export function FaultCard({
  projectId: project,
  hasPreview,
}: {
  projectId: string;
  hasPreview: boolean;
}) {
  const refusal = useRefusal("deploy:preview");
  const { data, error, refetch } = useQuery({
    queryKey: ["origin-fault", project],
    queryFn: () => fetchApi<FaultInForce>(`/projects/${project}/simulation/fault`),
    refetchInterval: POLL_MS,
  });
  const after = { refresh: false, onSuccess: () => refetch() };
  const start = useAction(setFaultAction, { ...after, fields: FIELDS.map(([name]) => name) });
  const end = useAction(endFaultAction, { ...after, toastErrors: true });
  const fault = data?.fault;
  const failure = start.formError ?? error?.message;

  return (
    <Card
      title="Simulated origin faults"
      description="Make the origin seem slow or failing to preview deployments. Production is never affected."
    >
      <Form
        onSubmit={(values) => {
          const numbers = Object.entries(values).map(([name, text]) => [name, Number(text)]);
          start.run({ project, ...Object.fromEntries(numbers) });
        }}
      >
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
          {failure && <Callout tone="bad">{failure}</Callout>}
          {fault && (
            <Callout tone="warn">
              Until {new Date(fault.endsAtMs).toLocaleTimeString()}, of preview's fetches{" "}
              {describeFault(fault)}.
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
          <div className="flex gap-2">
            {fault && (
              <Button
                size="sm"
                refusal={refusal}
                pending={end.pending}
                onClick={() => end.run({ project })}
              >
                End fault
              </Button>
            )}
            <Button type="submit" size="sm" refusal={refusal} pending={start.pending}>
              {fault ? "Change fault" : "Start fault"}
            </Button>
          </div>
        </CardFooter>
      </Form>
    </Card>
  );
}
