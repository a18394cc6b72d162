"use client";

import { useQuery } from "@tanstack/react-query";
import { Eye, EyeOff, KeyRound } from "lucide-react";
import { useState } from "react";
import { toast } from "sonner";
import { TARGET_NAMES } from "@/components/cdn/variables/target-names";
import { fetchApi } from "@/components/hooks/fetch-api";
import { useAction } from "@/components/hooks/use-action";
import { ProviderDialog } from "@/components/marketplace/provider-feedback";
import { useTeamRoute } from "@/components/marketplace/use-team-route";
import { Button } from "@/components/ui/button";
import { Callout } from "@/components/ui/callout";
import { Card, CardBody } from "@/components/ui/card";
import { CopyText } from "@/components/ui/code";
import { DialogButton } from "@/components/ui/dialog-button";
import { SelectField, TextField } from "@/components/ui/field";
import { EmptyState } from "@/components/ui/states";
import { Table, Td, Th, Tr } from "@/components/ui/table";
import { useRefusal, useWorkspace } from "@/components/workspace/workspace";
import { TARGETS } from "@/lib/control/cdn/variables/targets";
import type { Secret } from "@/lib/control/marketplace/contract/objects";
import type { Resource } from "@/lib/control/marketplace/model/resource";

const DELAYS = {
  0: "At once",
  1: "After an hour",
  24: "After a day",
  168: "After a week",
  720: "After 30 days",
};

function RotateDialog({ resource, onClose }: { resource: Resource; onClose(): void }) {
  const provider = resource.integration.name;
  const action = useAction(
    useTeamRoute<{ done: boolean }>(`/resources/${resource.id}/secrets/rotate`),
    {
      fields: ["reason"],
      onSuccess({ done }) {
        toast.success(
          done ? "Rotated the secrets" : `${provider} will send the new secrets shortly`,
        );
        onClose();
      },
    },
  );
  return (
    <ProviderDialog
      title={`Rotate the secrets of ${resource.name}?`}
      description="Connected projects get the new values. An app that has read the old ones must read them again."
      submitLabel="Rotate secrets"
      provider={provider}
      action={action}
      onSubmit={({ reason, delay }) => action.run({ reason, delayHours: Number(delay) })}
      onClose={onClose}
    >
      <SelectField label="The old secrets stop working" name="delay">
        {Object.entries(DELAYS).map(([hours, label]) => (
          <option key={hours} value={hours}>
            {label}
          </option>
        ))}
      </SelectField>
      <TextField
        label="Reason"
        name="reason"
        hint="Optional. The provider sees it."
        error={action.errors.reason}
      />
    </ProviderDialog>
  );
}

function Values({ secret: { name, value, environmentOverrides = {} } }: { secret: Secret }) {
  return (
    <>
      <CopyText text={value} label={`the value of ${name}`} />
      {TARGETS.map((target) => {
        const text = environmentOverrides[target];
        return text === undefined ? null : (
          <div key={target} className="flex items-center gap-2">
            <span className="text-muted text-xs">{TARGET_NAMES[target]}</span>
            <CopyText text={text} label={`the ${target} value of ${name}`} />
          </div>
        );
      })}
    </>
  );
}

/** The values are not in the page. They are fetched when asked for, and forgotten when the resource changes. */
export function SecretsCard({ resource, names }: { resource: Resource; names: string[] }) {
  const teamId = useWorkspace().team.id;
  const readRefusal = useRefusal("env:read");
  const [revealedAt, setRevealedAt] = useState<number>();
  const isRevealed = revealedAt === resource.updatedAt && !readRefusal;
  const { data, error, isLoading, refetch } = useQuery({
    queryKey: ["secrets", resource.id, isRevealed],
    queryFn: () => fetchApi<{ secrets: Secret[] }>(`/resources/${resource.id}/secrets`, { teamId }),
    enabled: isRevealed,
    gcTime: 0,
  });
  const secrets = error ? undefined : data?.secrets;
  const actions = (
    <div className="flex gap-2">
      {names.length > 0 && (
        <Button
          size="sm"
          refusal={readRefusal}
          pending={isLoading}
          onClick={() =>
            error ? refetch() : setRevealedAt(secrets ? undefined : resource.updatedAt)
          }
        >
          {secrets ? <EyeOff /> : <Eye />} {secrets ? "Hide values" : "Show values"}
        </Button>
      )}
      <DialogButton
        size="sm"
        refusal={useRefusal("integration:install")}
        dialog={(close) => <RotateDialog resource={resource} onClose={close} />}
      >
        Rotate…
      </DialogButton>
    </div>
  );
  const head = (
    <>
      <Th>Name</Th>
      <Th>Value</Th>
    </>
  );
  return (
    <Card title="Secrets" action={actions}>
      {error && (
        <CardBody>
          <Callout tone="bad">{error.message}</Callout>
        </CardBody>
      )}
      {names.length === 0 ? (
        <EmptyState
          icon={KeyRound}
          title="No secrets"
          description={`${resource.integration.name} has sent none for this resource.`}
        />
      ) : (
        <Table label="Secrets" head={head}>
          {names.map((name) => {
            const secret = secrets?.find((one) => one.name === name);
            return (
              <Tr key={name}>
                <Td className="w-1/2 max-w-0 md:w-1/3">
                  <CopyText text={name} label={`the name ${name}`} />
                </Td>
                <Td className="max-w-0">
                  {secret ? (
                    <Values secret={secret} />
                  ) : (
                    <span role="img" aria-label="Hidden" className="text-muted">
                      ••••••••••••
                    </span>
                  )}
                </Td>
              </Tr>
            );
          })}
        </Table>
      )}
    </Card>
  );
}
