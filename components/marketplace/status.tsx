import { ArrowUpRight } from "lucide-react";
import type { ReactNode } from "react";
import { Badge, type Tone } from "@/components/ui/badge";
import { type ButtonLook, buttonStyles } from "@/components/ui/button-styles";
import { Callout } from "@/components/ui/callout";
import { LINKS } from "@/lib/control/marketplace/contract/links";
import type { Notification, Status } from "@/lib/control/marketplace/contract/objects";
import type { Installation } from "@/lib/control/marketplace/model/installation";

const STATUSES: Record<Status, [string, Tone]> = {
  ready: ["Ready", "good"],
  resumed: ["Resumed", "good"],
  pending: ["Pending", "accent"],
  onboarding: ["Needs setup", "accent"],
  suspended: ["Suspended", "warn"],
  uninstalled: ["Uninstalled", "neutral"],
  error: ["Error", "bad"],
};

export function StatusBadge({ status }: { status: Status }) {
  const [name, tone] = STATUSES[status];
  return <Badge tone={tone}>{name}</Badge>;
}

export function InstallationBadge({ installation }: { installation: Installation }) {
  const { state, disabled, status } = installation;
  if (state === "uninstalling") return <Badge tone="warn">Uninstalling</Badge>;
  if (state !== "active") return <Badge>Uninstalled</Badge>;
  if (disabled) return <Badge tone="warn">Disabled</Badge>;
  if (status && status !== "ready") return <StatusBadge status={status as Status} />;
  return <Badge tone="good">Installed</Badge>;
}

/** An installation, or a resource of one, as single sign-on needs it. */
interface SsoTarget {
  integration: { slug: string; name: string; hasLogin: boolean };
  installationId: string;
  partnerId?: string;
  product?: { slug: string };
}

/** Nothing if the provider has no login page. */
export function ssoHref(target: SsoTarget, context: Record<string, string> = {}) {
  const { integration, installationId, partnerId, product } = target;
  if (!integration.hasLogin) return undefined;
  const own = partnerId && product && { product_id: product.slug, resource_id: partnerId };
  return LINKS.sso(integration.slug, installationId, { ...own, ...context });
}

/** A plain anchor, since a prefetch would spend a sign-on code. */
export function ProviderLink({
  href,
  children,
  ...look
}: ButtonLook & { href?: string; children: ReactNode }) {
  if (!href) return null;
  return (
    <a href={href} target="_blank" rel="noreferrer" className={buttonStyles(look)}>
      <span className="max-w-56 truncate">{children}</span> <ArrowUpRight />
    </a>
  );
}

export const LEVEL_TONES = { info: "neutral", warn: "warn", error: "bad" } as const;

export function ProviderNotice({
  notification,
  target,
}: {
  notification: Notification | null;
  target: SsoTarget;
}) {
  if (!notification) return null;
  const { level, title, message, href } = notification;
  const link = href?.startsWith("sso:") ? ssoHref(target, { url: href.slice(4) }) : href;
  return (
    <Callout tone={LEVEL_TONES[level]}>
      <p className="font-medium">{title}</p>
      {message}{" "}
      {link && (
        <a href={link} target="_blank" rel="noreferrer" className="font-medium underline">
          Read more from {target.integration.name}
        </a>
      )}
    </Callout>
  );
}
