import type { ReactNode } from "react";
import { cn } from "./cn";

interface CardProps {
  id?: string;
  title?: string;
  description?: ReactNode;
  /** Beside the title. */
  action?: ReactNode;
  className?: string;
  children?: ReactNode;
}

export function Card({ id, title, description, action, className, children }: CardProps) {
  return (
    <section
      id={id}
      aria-label={title}
      className={cn("overflow-hidden rounded-lg border bg-surface shadow-card", className)}
    >
      {title && (
        <div className="flex flex-wrap items-center justify-between gap-x-6 gap-y-3 px-5 py-4">
          <div className="wrap-anywhere min-w-0 flex-1 basis-64">
            <h2 className="font-medium text-[15px]">{title}</h2>
            {description && <p className="mt-0.5 text-muted">{description}</p>}
          </div>
          {action}
        </div>
      )}
      {children}
    </section>
  );
}

export function CardBody({ className, children }: { className?: string; children: ReactNode }) {
  return <div className={cn("px-5 pb-5", className)}>{children}</div>;
}

export function CardFooter({ hint, children }: { hint?: ReactNode; children?: ReactNode }) {
  return (
    <div className="flex min-h-13 items-center justify-between gap-4 border-t bg-canvas px-5 py-2.5">
      <div className="min-w-0 text-[13px] text-muted">{hint}</div>
      {children}
    </div>
  );
}
