"use client";

import { useQuery } from "@tanstack/react-query";
import { Play } from "lucide-react";
import { useState } from "react";
import { CacheBadge } from "@/components/cdn/status-badges";
import { useProjectLink } from "@/components/cdn/traffic/use-traffic";
import { fetchApi, routeAction } from "@/components/hooks/fetch-api";
import { useAction } from "@/components/hooks/use-action";
import { Button } from "@/components/ui/button";
import { Callout } from "@/components/ui/callout";
import { Card, CardBody, CardFooter } from "@/components/ui/card";
import { Checkbox } from "@/components/ui/checkbox";
import { SelectField, TextAreaField, TextField } from "@/components/ui/field";
import { Form } from "@/components/ui/form";
import { formatCount, plural } from "@/components/ui/format";
import { Link } from "@/components/ui/link";
import { Progress } from "@/components/ui/progress";
import { useRefusal } from "@/components/workspace/workspace";
import type { SimulatedTraffic } from "@/lib/control/cdn/inspect/simulate-traffic";
import type { CacheResult } from "@/lib/protocol/cache/reasons";
import type { JobProgress } from "@/lib/protocol/rpc/jobs";
import { useFault } from "./use-fault";

const POLL_MS = 500;

function Run({ traffic, hasFault }: { traffic: JobProgress; hasFault: boolean }) {
  const linkTo = useProjectLink();
  const { state, finished, total, failed, results } = traffic;
  const verb = state === "stopped" ? "Stopped after" : "Sent";
  return (
    <section aria-label="Latest run" className="col-span-full flex flex-col gap-3">
      <Progress
        label={`${verb} ${formatCount(finished)} of ${plural(total, "request")}`}
        share={finished / total}
      />
      <ul className="flex flex-wrap items-center gap-x-4 gap-y-1 text-[13px] tabular-nums">
        {Object.entries(results).map(([result, count]) => (
          <li key={result}>
            <CacheBadge result={result as CacheResult} /> {formatCount(count)}
          </li>
        ))}
        {failed > 0 && (
          <li className="text-bad">
            {formatCount(failed)} failed{hasFault && ", with a simulated fault in force in preview"}
          </li>
        )}
        <li>
          <Link href={linkTo("requests")} className="underline underline-offset-4">
            See why in Requests
          </Link>
        </li>
      </ul>
    </section>
  );
}

interface TrafficCardProps {
  projectId: string;
  regions: string[];
  previews: { id: string; hostname: string }[];
}

export function TrafficCard({ projectId: project, regions, previews }: TrafficCardProps) {
  const [deployment, setDeployment] = useState("");
  const refusal = useRefusal(deployment ? "deploy:preview" : "deploy:production");
  const stopRefusal = useRefusal("deploy:preview");
  const path = `/projects/${project}/simulation/traffic`;
  const hasFault = Boolean(useFault(project).data?.fault?.errorPercent);
  const { data, error, refetch } = useQuery({
    queryKey: ["simulated-traffic", project],
    queryFn: () => fetchApi<SimulatedTraffic>(path),
    refetchInterval: ({ state }) => state.data?.traffic?.state === "running" && POLL_MS,
  });
  const after = { refresh: false, onSuccess: () => refetch() };
  const fields = ["paths", "regions", "countries", "requests", "perSecond"];
  const send = useAction(routeAction(path), { ...after, fields });
  const stop = useAction(routeAction(path, "DELETE"), { ...after, toastErrors: true });
  const failure = send.errors.regions ?? send.formError ?? error?.message;

  return (
    <Card
      title="Simulated visitors"
      description="Real GET requests from made-up places. They fill the cache, reach the origin, and count as traffic."
    >
      <Form
        onSubmit={(values) =>
          send.run({
            deployment: deployment || undefined,
            paths: values.paths?.split("\n").filter((line) => line.trim()),
            regions: regions.filter((region) => values[`region:${region}`]),
            countries: values.countries?.split(/[\s,]+/).filter(Boolean),
            requests: Number(values.requests),
            perSecond: Number(values.perSecond),
          })
        }
      >
        <CardBody className="grid gap-4 sm:grid-cols-2">
          <SelectField
            label="Send to"
            value={deployment}
            onChange={({ target }) => setDeployment(target.value)}
          >
            <option value="">Production</option>
            {previews.map(({ id, hostname }) => (
              <option key={id} value={id}>
                Preview: {hostname}
              </option>
            ))}
          </SelectField>
          <fieldset>
            <legend className="font-medium text-[13px]">Regions</legend>
            <div className="mt-1.5 flex min-h-9 flex-wrap items-center gap-x-5 font-mono text-[13px]">
              {regions.map((region) => (
                <Checkbox key={region} name={`region:${region}`} label={region} defaultChecked />
              ))}
            </div>
          </fieldset>
          <TextAreaField
            name="paths"
            label="Paths"
            rows={5}
            defaultValue="/"
            hint="One on each line."
            error={send.errors.paths}
          />
          <div className="grid grid-cols-2 content-start gap-4">
            <TextField
              name="countries"
              label="Countries"
              code
              placeholder="DE, JP"
              className="col-span-full"
              hint="Optional. Without any, a request has its region's made-up location, if locations are simulated."
              error={send.errors.countries}
            />
            <TextField
              name="requests"
              label="Requests"
              inputMode="numeric"
              defaultValue={100}
              error={send.errors.requests}
            />
            <TextField
              name="perSecond"
              label="Per second"
              inputMode="numeric"
              defaultValue={10}
              error={send.errors.perSecond}
            />
          </div>
          {failure && (
            <div className="col-span-full">
              <Callout tone="bad">{failure}</Callout>
            </div>
          )}
          {data?.traffic && <Run traffic={data.traffic} hasFault={hasFault} />}
        </CardBody>
        <CardFooter
          hint={
            data?.traffic?.state === "running"
              ? "A new run replaces the one in progress."
              : "Their user agent is selvedge-simulation."
          }
        >
          <div className="flex gap-2">
            {data?.traffic?.state === "running" && (
              <Button
                size="sm"
                refusal={stopRefusal}
                pending={stop.pending}
                onClick={() => stop.run({})}
              >
                Stop
              </Button>
            )}
            <Button
              type="submit"
              size="sm"
              variant="primary"
              refusal={refusal}
              pending={send.pending}
            >
              <Play /> Send traffic
            </Button>
          </div>
        </CardFooter>
      </Form>
    </Card>
  );
}
