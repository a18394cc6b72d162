"use client";

import { SendHorizontal } from "lucide-react";
import { type ReactNode, useState } from "react";
import { CureText } from "@/components/cdn/cure";
import { routeAction } from "@/components/hooks/fetch-api";
import { useAction } from "@/components/hooks/use-action";
import { useUrlState } from "@/components/hooks/use-url-state";
import { Badge } from "@/components/ui/badge";
import { Button } from "@/components/ui/button";
import { Callout } from "@/components/ui/callout";
import { Card, CardBody, CardFooter } from "@/components/ui/card";
import { SelectField, TextField } from "@/components/ui/field";
import { Form } from "@/components/ui/form";
import { RowSheet } from "@/components/ui/row-sheet";
import type { Deployment } from "@/lib/control/cdn/deployments/deployment";
import type { RequestReport } from "@/lib/control/cdn/inspect/send-request";
import { ProbeDetails } from "./probe-details";
import { ProbeTable } from "./probe-table";
import { useTagPurge } from "./use-tag-purge";

interface RequestPanelProps {
  projectId: string;
  regions: string[];
  isSimulated: boolean;
  previews: Deployment[];
}

/** The next thing worth trying, given what the edge has just said. */
function advice(report: RequestReport | undefined, mayPurge: boolean): ReactNode {
  const answers = report?.regions.filter((probe) => "trace" in probe) ?? [];
  const probe = answers.find(({ explanation }) => explanation.cure) ?? answers[0];
  if (!probe) return "Each region has its own cache, so each starts with a MISS.";
  const { result, reason, stored, forward, tags, lifetime } = probe.trace;
  if (reason === "static-file") return "Send it again to get the file as a HIT.";
  const isRenewed = stored || (result === "STALE" && !forward && reason !== "unconfirmed");
  if (isRenewed && lifetime?.ttlSeconds) return "Send it again to get the new copy as a HIT.";
  if (probe.explanation.cure) return <CureText {...probe.explanation.cure} />;
  if (result === "HIT" && lifetime && tags.length === 0)
    return "To purge this by tag, have the origin send Vercel-Cache-Tag.";
  return result === "HIT" && tags.length > 0 && mayPurge
    ? "Select a tag to purge it, or a row for its headers and body."
    : "Select a row for its headers and body.";
}

export function RequestPanel({ projectId, regions, isSimulated, previews }: RequestPanelProps) {
  const [path, setPath] = useUrlState("path");
  const [report, setReport] = useState<RequestReport>();
  const [openRegion, setOpenRegion] = useState<string | null>(null);
  const { onPurge, dialog } = useTagPurge(projectId, report?.environment);
  const action = useAction(routeAction<RequestReport>(`/projects/${projectId}/probes`), {
    fields: ["path"],
    refresh: false,
    onSuccess(sent) {
      setReport(sent);
      const { pathname, search } = new URL(sent.url);
      setPath(pathname + search);
    },
  });
  const answers = report?.regions.filter((probe) => "trace" in probe) ?? [];
  const open = answers.find(({ region }) => region === openRegion);

  return (
    <Card
      id="send"
      title="Send a request"
      description="A real GET through the edge, in every region."
      action={isSimulated && <Badge>Simulated regions</Badge>}
    >
      <CardBody className="flex flex-col gap-3">
        <Form
          onSubmit={(values) =>
            action.run({
              path: values.path,
              deploymentId: values.deploymentId || undefined,
            })
          }
          className="flex flex-wrap items-start gap-2"
        >
          {previews.length > 0 && (
            <SelectField
              label="Deployment"
              hideLabel
              name="deploymentId"
              className="w-full sm:w-48"
            >
              <option value="">Production</option>
              {previews.map(({ id, hostname }) => (
                <option key={id} value={id}>
                  {hostname}
                </option>
              ))}
            </SelectField>
          )}
          <TextField
            label="Path"
            hideLabel
            name="path"
            code
            defaultValue={path ?? "/"}
            error={action.errors.path}
            className="flex-1"
          />
          <Button type="submit" variant="primary" pending={action.pending}>
            <SendHorizontal /> Send
          </Button>
        </Form>
        {action.formError && <Callout tone="bad">{action.formError}</Callout>}
      </CardBody>
      <ProbeTable
        regions={regions}
        probes={report?.regions}
        onOpen={setOpenRegion}
        onPurge={onPurge}
      />
      <CardFooter hint={<span role="status">{advice(report, Boolean(onPurge))}</span>} />
      {open && (
        <RowSheet
          title={`Response from ${open.region}`}
          description={report?.url}
          keys={answers.map(({ region }) => region)}
          current={open.region}
          onSelect={setOpenRegion}
        >
          <ProbeDetails probe={open} onPurge={onPurge} />
        </RowSheet>
      )}
      {dialog}
    </Card>
  );
}
