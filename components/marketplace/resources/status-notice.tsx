import { ssoHref } from "@/components/marketplace/status";
import { Callout } from "@/components/ui/callout";
import type { Resource } from "@/lib/control/marketplace/model/resource";

/** What a status asks of the team, where the provider has not said so itself. */
export function StatusNotice({ resource }: { resource: Resource }) {
  const { status, notification, integration } = resource;
  if (status === "onboarding") {
    const href = ssoHref(resource, { path: "onboarding" });
    return (
      <Callout>
        {integration.name} needs more from you before this resource is ready.{" "}
        {href && (
          <a href={href} target="_blank" rel="noreferrer" className="font-medium underline">
            Finish setting it up
          </a>
        )}
      </Callout>
    );
  }
  if (notification) return null;
  if (status === "pending")
    return (
      <Callout>{integration.name} is still preparing this resource. This page will update.</Callout>
    );
  if (status !== "suspended" && status !== "error") return null;
  const support = ssoHref(resource, { path: "support" });
  return (
    <Callout tone={status === "error" ? "bad" : "warn"}>
      {integration.name} {status === "error" ? "reports a fault with" : "has suspended"} this
      resource.{" "}
      {support ? (
        <a href={support} target="_blank" rel="noreferrer" className="font-medium underline">
          Ask its support
        </a>
      ) : (
        "Press Refresh to ask it again."
      )}
    </Callout>
  );
}
