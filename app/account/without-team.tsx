import { redirect } from "next/navigation";
import type { ReactNode } from "react";
import { SignOutButton } from "@/components/accounts/auth/sign-out";
import { buttonStyles } from "@/components/ui/button-styles";
import { Link } from "@/components/ui/link";
import { Logo } from "@/components/ui/logo";
import { OWN_PAGES } from "@/components/workspace/navigation";
import { teamPath } from "@/components/workspace/paths";
import { getTeam, getUser } from "@/lib/control/accounts/teams/read-teams";
import { load } from "@/lib/control/http/load-page";

/** Frames one of a person's own pages while they are in no team. Anyone else gets it in their first team's shell. */
export async function WithoutTeam({
  page,
  children,
}: {
  page: keyof typeof OWN_PAGES;
  children: ReactNode;
}) {
  if ((await load(getUser)).defaultTeamId) redirect(teamPath((await load(getTeam)).slug, page));
  const look = buttonStyles({
    variant: "ghost",
    className: "px-2.5 aria-[current]:bg-wash aria-[current]:text-ink",
  });
  return (
    <div className="mx-auto max-w-4xl px-4 sm:px-8">
      <header className="flex flex-wrap items-center gap-x-3 gap-y-2 border-b py-3">
        <Logo />
        <nav aria-label="Main" className="flex flex-1 max-sm:order-last max-sm:basis-full">
          <Link href="/dashboard" className={look}>
            Teams
          </Link>
          {Object.entries(OWN_PAGES).map(([name, { label, path }]) => (
            <Link
              key={name}
              href={path}
              aria-current={name === page ? "page" : undefined}
              className={look}
            >
              {label}
            </Link>
          ))}
        </nav>
        <div className="ml-auto">
          <SignOutButton />
        </div>
      </header>
      <main id="content" tabIndex={-1} className="py-6 outline-none lg:py-9">
        {children}
      </main>
    </div>
  );
}
