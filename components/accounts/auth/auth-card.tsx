import type { ReactNode } from "react";
import { Logo } from "@/components/ui/logo";

export function AuthCard({
  title,
  description,
  children,
}: {
  title: string;
  description: ReactNode;
  children?: ReactNode;
}) {
  return (
    <main className="mx-auto flex min-h-dvh max-w-sm flex-col items-center justify-center px-4 py-12">
      <Logo size={40} />
      <h1 className="wrap-anywhere mt-5 text-center font-semibold text-xl tracking-tight">
        {title}
      </h1>
      <p className="wrap-anywhere mt-1.5 text-balance text-center text-muted">{description}</p>
      {children && <div className="mt-7 w-full">{children}</div>}
    </main>
  );
}
