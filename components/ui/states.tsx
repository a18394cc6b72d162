import type { LucideIcon } from "lucide-react";
import type { ReactNode } from "react";
import { cn } from "./cn";

interface EmptyStateProps {
  icon: LucideIcon;
  title: string;
  description: ReactNode;
  /** It stands in for a whole page, so its title is the heading. */
  isPage?: boolean;
  /** The first thing to do, or its command. */
  children?: ReactNode;
}

export function EmptyState({ icon: Icon, title, description, isPage, children }: EmptyStateProps) {
  const Title = isPage ? "h1" : "p";
  return (
    <div className="flex flex-col items-center border-t px-5 py-12 text-center first:border-t-0">
      <span className="grid size-10 place-items-center rounded-lg border bg-canvas text-muted">
        <Icon className="size-5" />
      </span>
      <Title className={cn("mt-4 font-medium", isPage && "text-lg")}>{title}</Title>
      <p className="wrap-anywhere mt-1 max-w-md text-balance text-muted">{description}</p>
      {children && <div className="mt-5 max-w-full">{children}</div>}
    </div>
  );
}

export function Skeleton({ className }: { className: string }) {
  return <div className={cn("animate-pulse rounded-md bg-wash", className)} />;
}

export function PageSkeleton() {
  return (
    <div role="status" aria-label="Loading">
      <h1 className="sr-only">Loading</h1>
      <Skeleton className="h-8 w-44" />
      <Skeleton className="mt-2 h-4 w-80 max-w-full" />
      <Skeleton className="mt-6 h-24 rounded-lg" />
      <Skeleton className="mt-5 h-64 rounded-lg" />
    </div>
  );
}
