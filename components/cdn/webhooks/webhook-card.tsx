"use client";

import { Pencil, Send } from "lucide-react";
import { useRouter } from "next/navigation";
import { toast } from "sonner";
import { routeAction } from "@/components/hooks/fetch-api";
import { useAction } from "@/components/hooks/use-action";
import { Button } from "@/components/ui/button";
import { Card, CardFooter } from "@/components/ui/card";
import { CopyText } from "@/components/ui/code";
import { ConfirmButton } from "@/components/ui/confirm-button";
import { DialogButton } from "@/components/ui/dialog-button";
import { Fact, Facts } from "@/components/ui/facts";
import { FormDialog } from "@/components/ui/form-dialog";
import { teamPath } from "@/components/workspace/paths";
import { useWorkspace } from "@/components/workspace/workspace";
import { describeTarget, mailAddressOf, type TeamWebhook } from "@/lib/protocol/api/webhooks";
import { useSend } from "./deliveries";
import { describeProjects, type Projects, subjectOf } from "./describe";
import { SecretDialog, WebhookDialog } from "./webhook-dialog";

interface Props {
  webhook: TeamWebhook;
  projects: Projects;
}

function RotateDialog({ id, onClose }: { id: string; onClose(): void }) {
  const team = useWorkspace().team.id;
  const action = useAction(routeAction<{ secret: string }>(`/webhooks/${id}/secret`));
  if (action.result) return <SecretDialog secret={action.result.secret} onClose={onClose} />;
  return (
    <FormDialog
      title="Rotate the secret?"
      description="Events are signed with the new one at once. Those that the receiver refuses until it has it are retried."
      submitLabel="Rotate secret"
      destructive
      hasSecret
      action={action}
      onSubmit={() => action.run({ team })}
      onClose={onClose}
    />
  );
}

export function WebhookActions({ webhook, projects }: Props) {
  const test = useSend(webhook.id, "test");
  const isMail = Boolean(mailAddressOf(webhook.url));
  return (
    <>
      <DialogButton
        dialog={(close) => <WebhookDialog {...{ webhook, isMail, projects }} onClose={close} />}
      >
        <Pencil /> Edit
      </DialogButton>
      <Button variant="primary" pending={test.pending} onClick={test.send}>
        <Send /> Send a test
      </Button>
    </>
  );
}

export function WebhookCard({ webhook, projects }: Props) {
  const { id, url, events } = webhook;
  const { team } = useWorkspace();
  const router = useRouter();
  const address = mailAddressOf(url);
  return (
    <Card>
      <Facts className="p-5 max-sm:grid-cols-1">
        {!address && (
          <Fact label="URL" wide>
            <code className="text-[13px]">{url}</code>
          </Fact>
        )}
        <Fact label="Events" wide>
          {events.map((name) => (
            <code key={name} className="rounded-sm bg-wash px-1.5 py-0.5 text-xs">
              {name}
            </code>
          ))}
        </Fact>
        <Fact label="From">{describeProjects(webhook, projects)}</Fact>
        <Fact label="Id">
          <CopyText text={id} label="the webhook's id" />
        </Fact>
      </Facts>
      <CardFooter>
        <div className="flex gap-2">
          {!address && (
            <DialogButton size="sm" dialog={(close) => <RotateDialog id={id} onClose={close} />}>
              Rotate secret
            </DialogButton>
          )}
          <ConfirmButton
            size="sm"
            question={{
              ...subjectOf(webhook, projects),
              title: "Delete the webhook?",
              description: `Nothing more is sent to ${describeTarget(url)}, not even the events that still wait. Its deliveries go too.`,
              submitLabel: "Delete webhook",
              action: routeAction(`/webhooks/${id}`, "DELETE"),
              input: { team: team.id },
              onDone() {
                toast.success("Deleted the webhook");
                router.push(teamPath(team.slug, "webhooks"));
              },
            }}
          >
            Delete
          </ConfirmButton>
        </div>
      </CardFooter>
    </Card>
  );
}
