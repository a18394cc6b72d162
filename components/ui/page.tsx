import { ChevronLeft } from "lucide-react";
import type { ReactNode } from "react";
import { Link } from "./link";

interface PageProps {
  title: string;
  description?: ReactNode;
  /** The page that this one is part of. */
  parent?: { label: string; href: string };
  /** Before the title. */
  icon?: ReactNode;
  /** After the title. */
  badge?: ReactNode;
  actions?: ReactNode;
  children: ReactNode;
}

/** The heading and the column of cards that every dashboard page has. */
export function Page({ title, description, parent, icon, badge, actions, children }: PageProps) {
  return (
    <>
      {parent && (
        <Link
          href={parent.href}
          className="mb-3 -ml-1 flex w-fit max-w-full items-center gap-0.5 rounded-sm text-[13px] text-muted hover:text-ink"
        >
          <ChevronLeft className="size-4 shrink-0" />
          <span className="truncate">{parent.label}</span>
        </Link>
      )}
      <div className="mb-6 flex flex-wrap items-center justify-between gap-x-6 gap-y-3">
        <div className="flex min-w-0 flex-1 basis-72 items-start gap-4">
          {icon}
          <div className="min-w-0">
            <div className="flex flex-wrap items-center gap-x-3">
              <h1 className="wrap-anywhere min-w-0 font-semibold text-2xl tracking-tight">
                {title}
              </h1>
              {badge}
            </div>
            {description && <p className="wrap-anywhere mt-1 text-muted">{description}</p>}
          </div>
        </div>
        {actions && <div className="flex max-w-full flex-wrap gap-2">{actions}</div>}
      </div>
      <div className="flex flex-col gap-5">{children}</div>
    </>
  );
}
