"use client";

import { useQuery } from "@tanstack/react-query";
import { Eye, EyeOff, Plus, Trash2 } from "lucide-react";
import { useState } from "react";
import { updateBypassSecretsAction } from "@/app/actions/projects";
import { ConfirmChange } from "@/components/cdn/confirm-change";
import { fetchApi } from "@/components/hooks/fetch-api";
import { useAction } from "@/components/hooks/use-action";
import { announceLive } from "@/components/ui/announce-live";
import { Badge } from "@/components/ui/badge";
import { Button } from "@/components/ui/button";
import { Callout } from "@/components/ui/callout";
import { Card, CardBody } from "@/components/ui/card";
import { CodeBlock, CopyButton } from "@/components/ui/code";
import { DialogButton } from "@/components/ui/dialog-button";
import { TextField } from "@/components/ui/field";
import { FormDialog } from "@/components/ui/form-dialog";
import { RelativeTime } from "@/components/ui/relative-time";
import { Table, Td, Th, Tr } from "@/components/ui/table";
import { useRefusal } from "@/components/workspace/workspace";
import type { BypassSecrets } from "@/lib/control/cdn/protection/bypass-secrets";
import { BYPASS_FIELD, BYPASS_VARIABLE } from "@/lib/protocol/protection/names";

const PLAYWRIGHT = `use: {
  extraHTTPHeaders: {
    "${BYPASS_FIELD}": process.env.${BYPASS_VARIABLE},
  },
},`;

const HEAD = (
  <>
    <Th>Used by</Th>
    <Th>Secret</Th>
    <Th wide numeric>
      Added
    </Th>
    <Th className="w-px">
      <span className="sr-only">Actions</span>
    </Th>
  </>
);

function NewSecretDialog({ projectId, onClose }: { projectId: string; onClose(): void }) {
  const action = useAction(updateBypassSecretsAction, {
    fields: ["generate"],
    onSuccess(result) {
      announceLive("Added a bypass secret", result);
      onClose();
    },
  });
  return (
    <FormDialog
      title="New bypass secret"
      description="Whoever has it can open every site of this project, until you revoke it."
      submitLabel="Add secret"
      action={action}
      onClose={onClose}
      onSubmit={({ note }) => action.run({ project: projectId, generate: { note } })}
    >
      <TextField label="Used by" name="note" placeholder="CI" error={action.errors.generate} />
    </FormDialog>
  );
}

function SecretRow({
  projectId,
  secret,
  note = "No note",
  isEnvVar,
  createdAt,
}: { projectId: string; secret: string } & BypassSecrets["protectionBypass"][string]) {
  const [isShown, show] = useState(false);
  return (
    <Tr>
      <Td className="w-2/5 max-w-0">
        <p title={note} className="truncate">
          {note}
        </p>
        {isEnvVar && (
          <span title={`selvedge env pull gives it as ${BYPASS_VARIABLE}.`}>
            <Badge>In env pull</Badge>
          </span>
        )}
      </Td>
      <Td className="w-1/2 max-w-0">
        <div className="flex items-center gap-1">
          <Button
            variant="ghost"
            size="icon"
            aria-label={`Show the secret: ${note}`}
            aria-pressed={isShown}
            onClick={() => show(!isShown)}
          >
            {isShown ? <EyeOff /> : <Eye />}
          </Button>
          <code className="truncate text-[13px]">{isShown ? secret : "••••••••"}</code>
          <CopyButton text={secret} label={`the secret: ${note}`} />
        </div>
      </Td>
      <Td wide numeric className="text-muted">
        <RelativeTime at={createdAt} />
      </Td>
      <Td>
        <ConfirmChange
          variant="ghost"
          size="icon"
          aria-label={`Revoke the secret: ${note}`}
          change={{
            title: "Revoke this secret?",
            description:
              "Scripts that send it, and browsers with its cookie, are shut out at once.",
            submitLabel: "Revoke secret",
            destructive: true,
            done: "Revoked the secret",
            action: updateBypassSecretsAction,
            input: { project: projectId, revoke: { secret, regenerate: false } },
          }}
        >
          <Trash2 />
        </ConfirmChange>
      </Td>
    </Tr>
  );
}

/** The secrets are fetched, since no page's props may hold one. */
export function BypassSecretsCard({ projectId }: { projectId: string }) {
  const refusal = useRefusal("project:write");
  const { data, error } = useQuery({
    queryKey: ["bypass-secrets", projectId],
    queryFn: () => fetchApi<BypassSecrets>(`/projects/${projectId}/protection-bypass`),
    enabled: !refusal,
    gcTime: 0,
  });
  const secrets = Object.entries((!refusal && data?.protectionBypass) || {});
  return (
    <Card
      title="Bypass for automation"
      description={
        <>
          Tests and monitors send a secret in <code className="text-[13px]">{BYPASS_FIELD}</code>,
          as a header or a query parameter, and pass every method above.
        </>
      }
      action={
        <DialogButton
          size="sm"
          refusal={refusal}
          dialog={(close) => <NewSecretDialog projectId={projectId} onClose={close} />}
        >
          <Plus /> New secret
        </DialogButton>
      }
    >
      {(refusal || error) && (
        <CardBody>
          <Callout tone={refusal ? "warn" : "bad"}>
            {refusal ? `The secrets are hidden from you. ${refusal}` : error?.message}
          </Callout>
        </CardBody>
      )}
      {secrets.length > 0 && (
        <>
          <Table label="Bypass secrets" head={HEAD}>
            {secrets.map(([secret, bypass]) => (
              <SecretRow key={secret} projectId={projectId} secret={secret} {...bypass} />
            ))}
          </Table>
          <CardBody className="flex flex-col gap-1.5 border-t pt-4">
            <p className="text-[13px] text-muted">In Playwright's configuration:</p>
            <CodeBlock text={PLAYWRIGHT} label="the Playwright setting" />
          </CardBody>
        </>
      )}
    </Card>
  );
}
