"use client";

import { Mail, Plus } from "lucide-react";
import { type ReactNode, useState } from "react";
import { toast } from "sonner";
import { routeAction } from "@/components/hooks/fetch-api";
import { useEdit } from "@/components/hooks/use-edit";
import { Checkbox } from "@/components/ui/checkbox";
import { Choices } from "@/components/ui/choices";
import { CodeBlock } from "@/components/ui/code";
import { DialogButton } from "@/components/ui/dialog-button";
import { TextField } from "@/components/ui/field";
import { FormDialog, ResultDialog } from "@/components/ui/form-dialog";
import { useWorkspace } from "@/components/workspace/workspace";
import {
  ALERT_EVENTS,
  EVENT_NAMES,
  mailAddressOf,
  type TeamWebhook,
  WEBHOOK_EVENTS,
  type WebhookEvent,
  type WebhookList,
} from "@/lib/protocol/api/webhooks";
import { type Projects, projectName, subjectOf } from "./describe";

const GROUPS = {
  Deployments: EVENT_NAMES.filter((name) => name.startsWith("deployment.")),
  "Purges and publishes": EVENT_NAMES.filter((name) => /\.(purged|published)$/.test(name)),
  Alerts: ALERT_EVENTS,
};

const REACH = [
  { value: "all", label: "All projects" },
  { value: "some", label: "Choose…" },
];

function toggled<Item>(list: Item[], item: Item): Item[] {
  return list.includes(item) ? list.filter((one) => one !== item) : [...list, item];
}

function Ticks({
  legend,
  error,
  children,
}: {
  legend: string;
  error?: string;
  children: ReactNode;
}) {
  return (
    <fieldset className="min-w-0 text-[13px]">
      <legend className="mb-1 font-medium">{legend}</legend>
      <div className="grid gap-x-4 gap-y-0.5 sm:grid-cols-2">{children}</div>
      {error && (
        <p role="alert" className="mt-1.5 text-bad">
          {error}
        </p>
      )}
    </fieldset>
  );
}

export function SecretDialog({ secret, onClose }: { secret: string; onClose(): void }) {
  return (
    <ResultDialog
      title="Copy the secret"
      description="It cannot be shown again. Each event's x-vercel-signature header is the HMAC-SHA1 of its body under this secret."
      hasSecret
      onClose={onClose}
    >
      <CodeBlock text={secret} label="the secret" />
    </ResultDialog>
  );
}

interface WebhookDialogProps {
  /** Absent for a new one. */
  webhook?: TeamWebhook;
  isMail: boolean;
  projects: Projects;
  onClose(): void;
}

export function WebhookDialog({ webhook, isMail, projects, onClose }: WebhookDialogProps) {
  const team = useWorkspace().team.id;
  const [events, setEvents] = useState<WebhookEvent[]>(
    webhook?.events ?? (isMail ? ALERT_EVENTS : []),
  );
  const [projectIds, setProjectIds] = useState(webhook?.projectIds ?? []);
  const [reach, setReach] = useState(projectIds.length > 0 ? "some" : "all");
  const send = webhook
    ? routeAction<{ secret?: string }>(`/webhooks/${webhook.id}`, "PATCH")
    : routeAction<{ secret?: string }>("/webhooks");
  const hasSecret = !webhook && !isMail;
  const action = useEdit(send, {
    ...subjectOf(webhook, projects),
    fields: ["url", "events"],
    onSuccess() {
      if (hasSecret) return;
      toast.success(webhook ? "Saved" : "Alerts will be mailed");
      onClose();
    },
  });
  if (hasSecret && action.result?.secret)
    return <SecretDialog secret={action.result.secret} onClose={onClose} />;

  const groups = Object.entries(isMail ? { Alerts: ALERT_EVENTS } : GROUPS);
  const offered = new Set([...projects.map(({ id }) => id), ...(webhook?.projectIds ?? [])]);
  const adding = isMail ? ["Mail alerts", "Add address"] : ["New webhook", "Add webhook"];
  const [title = "", submitLabel = ""] = webhook ? ["Edit the webhook", "Save"] : adding;
  return (
    <FormDialog
      {...{ title, submitLabel, hasSecret, action, onClose }}
      description={
        isMail
          ? "A letter says what happened, and what to do."
          : "Each event is a signed POST, which is retried for a day."
      }
      refusal={
        reach === "some" && projectIds.length === 0 ? "Choose at least one project." : undefined
      }
      onSubmit={({ url = "" }) =>
        action.save(
          { team },
          {
            url: isMail ? `mailto:${url}` : url,
            events: EVENT_NAMES.filter((name) => events.includes(name)),
            projectIds: reach === "some" ? projectIds.toSorted() : [],
          },
        )
      }
    >
      <TextField
        label={isMail ? "Email address" : "URL"}
        name="url"
        code
        placeholder={isMail ? "ops@example.com" : "https://example.com/hooks/selvedge"}
        defaultValue={webhook && (mailAddressOf(webhook.url) ?? webhook.url)}
        error={action.errors.url}
      />
      {groups.map(([legend, names]) => (
        <Ticks
          key={legend}
          legend={legend}
          error={legend === "Alerts" ? action.errors.events : undefined}
        >
          {names.map((name) => (
            <Checkbox
              key={name}
              label={WEBHOOK_EVENTS[name].label}
              checked={events.includes(name)}
              onChange={() => setEvents(toggled(events, name))}
            />
          ))}
        </Ticks>
      ))}
      <Choices label="From" choices={REACH} value={reach} onChange={setReach} />
      {reach === "some" && (
        <Ticks legend="Projects">
          {[...offered].map((id) => (
            <Checkbox
              key={id}
              label={projectName(id, projects)}
              checked={projectIds.includes(id)}
              onChange={() => setProjectIds(toggled(projectIds, id))}
            />
          ))}
        </Ticks>
      )}
    </FormDialog>
  );
}

export function AddWebhookButtons({ projects, sendsMail }: WebhookList) {
  const dialog = (isMail: boolean) => (close: () => void) => (
    <WebhookDialog isMail={isMail} projects={projects} onClose={close} />
  );
  return (
    <>
      <DialogButton
        refusal={
          sendsMail
            ? undefined
            : "This server sends no mail. Whoever runs it can name a mail server."
        }
        dialog={dialog(true)}
      >
        <Mail /> Mail alerts
      </DialogButton>
      <DialogButton variant="primary" dialog={dialog(false)}>
        <Plus /> New webhook
      </DialogButton>
    </>
  );
}
