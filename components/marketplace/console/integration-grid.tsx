import { Avatar } from "@/components/ui/avatar";
import { Badge } from "@/components/ui/badge";
import { plural } from "@/components/ui/format";
import { Link } from "@/components/ui/link";
import { RelativeTime } from "@/components/ui/relative-time";
import { LINKS } from "@/lib/control/marketplace/contract/links";
import type { Integration } from "@/lib/control/marketplace/model/integration";

export function ListedBadge({ listed }: { listed: boolean }) {
  return <Badge tone={listed ? "accent" : "neutral"}>{listed ? "Listed" : "Unlisted"}</Badge>;
}

export function IntegrationGrid({
  team,
  integrations,
}: {
  team: string;
  integrations: Integration[];
}) {
  return (
    <ul aria-label="Integrations" className="grid gap-4 sm:grid-cols-2 xl:grid-cols-3">
      {integrations.map(({ id, name, baseUrl, listed, products, updatedAt }) => (
        <li key={id} className="min-w-0">
          <Link
            href={LINKS.console(team, id)}
            className="block rounded-lg border bg-surface p-5 shadow-card transition-colors hover:border-line-strong"
          >
            <div className="flex items-center gap-3">
              <Avatar name={name} className="size-9 text-[15px]" />
              <div className="min-w-0 flex-1">
                <h2 className="truncate font-medium">{name}</h2>
                <p className="truncate text-[13px] text-muted">{new URL(baseUrl).host}</p>
              </div>
              <ListedBadge listed={listed} />
            </div>
            <p className="mt-5 text-[13px] text-muted">
              {plural(products.length, "product")} · Changed <RelativeTime at={updatedAt} />
            </p>
          </Link>
        </li>
      ))}
    </ul>
  );
}
