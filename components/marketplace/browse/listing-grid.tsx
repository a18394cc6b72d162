import type { ReactNode } from "react";
import { Avatar } from "@/components/ui/avatar";
import { RowLink } from "../row-link";

interface ListingCard {
  href: string;
  name: string;
  subtitle: ReactNode;
  description?: string;
  badge?: ReactNode;
  notice?: ReactNode;
  footer: ReactNode;
}

export function ListingGrid({ label, cards }: { label: string; cards: ListingCard[] }) {
  return (
    <ul aria-label={label} className="grid gap-4 sm:grid-cols-2 xl:grid-cols-3">
      {cards.map(({ href, name, subtitle, description, badge, notice, footer }) => (
        <li
          key={href}
          className="relative flex min-w-0 flex-col rounded-lg border bg-surface p-5 shadow-card transition-colors hover:border-line-strong"
        >
          <div className="flex items-center gap-3">
            <Avatar name={name} className="size-10 text-base" />
            <div className="min-w-0 flex-1">
              <h2 className="truncate">
                <RowLink href={href}>{name}</RowLink>
              </h2>
              <p className="truncate text-[13px] text-muted">{subtitle}</p>
            </div>
            {badge}
          </div>
          {description && (
            <p className="wrap-anywhere mt-4 line-clamp-3 text-muted">{description}</p>
          )}
          {notice && <div className="mt-4">{notice}</div>}
          <div className="mt-auto flex flex-wrap gap-1.5 pt-4 text-[13px] text-muted">{footer}</div>
        </li>
      ))}
    </ul>
  );
}
