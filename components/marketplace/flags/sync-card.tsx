"use client";

import { useAction } from "@/components/hooks/use-action";
import { ProviderFeedback } from "@/components/marketplace/provider-feedback";
import { useTeamRoute } from "@/components/marketplace/use-team-route";
import { Card, CardBody } from "@/components/ui/card";
import { CodeBlock } from "@/components/ui/code";
import { RelativeTime } from "@/components/ui/relative-time";
import { Switch } from "@/components/ui/switch";
import { useRefusal } from "@/components/workspace/workspace";
import type { Resource } from "@/lib/control/marketplace/model/resource";
import type { Flags } from "@/lib/control/marketplace/resources/read-resources";

export function SyncCard({ resource, config }: { resource: Resource; config: Flags["config"] }) {
  const provider = resource.integration.name;
  const action = useAction(useTeamRoute(`/resources/${resource.id}`, "PATCH"));
  return (
    <Card
      title="Sync values"
      description={`Lets ${provider} keep a copy of the flags' values in Selvedge, as it would in an Edge Config.`}
      action={
        <Switch
          label="Sync values"
          checked={resource.syncConfig !== action.pending}
          refusal={useRefusal("integration:install")}
          onChange={(syncConfig) => action.run({ syncConfig })}
        />
      }
    >
      <CardBody className="flex flex-col gap-2 empty:hidden">
        <ProviderFeedback provider={provider} action={action} />
        {resource.syncConfig && (
          <p className="text-[13px] text-muted">
            {config ? (
              <>
                Received <RelativeTime at={config.updatedAt} />
              </>
            ) : (
              `${provider} has sent no values yet.`
            )}
          </p>
        )}
        {config && <CodeBlock text={JSON.stringify(config.items, null, 2)} label="the values" />}
      </CardBody>
    </Card>
  );
}
