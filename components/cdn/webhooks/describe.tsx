import { Badge, type Tone } from "@/components/ui/badge";
import type { DeliveryState, TeamWebhook, WebhookList } from "@/lib/protocol/api/webhooks";

export type Projects = WebhookList["projects"];
export type Editable = Pick<TeamWebhook, "url" | "events" | "projectIds">;

export function projectName(id: string, projects: Projects): string {
  return projects.find((one) => one.id === id)?.name ?? "A deleted project";
}

export function describeProjects({ projectIds }: Editable, projects: Projects): string {
  return projectIds.map((id) => projectName(id, projects)).join(", ") || "All projects";
}

/** What `useEdit` needs to know of a webhook. */
export function subjectOf(webhook: TeamWebhook | undefined, projects: Projects) {
  const { url = "", events = [], projectIds = [] } = webhook ?? {};
  return {
    current: webhook && { url, events, projectIds },
    describe: (values: Editable) => ({
      To: values.url,
      Events: values.events.join(", "),
      Projects: describeProjects(values, projects),
    }),
  };
}

function standing({ state, attempts }: DeliveryState): [Tone, string] {
  if (state === "pending") return attempts > 0 ? ["warn", "Retrying"] : ["neutral", "Queued"];
  return state === "delivered" ? ["good", "Delivered"] : ["bad", "Failed"];
}

export function DeliveryBadge({ delivery }: { delivery: DeliveryState }) {
  const [tone, word] = standing(delivery);
  return <Badge tone={tone}>{word}</Badge>;
}
