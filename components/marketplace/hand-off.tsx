import { redirect } from "next/navigation";
import { AuthCard } from "@/components/accounts/auth/auth-card";
import { buttonStyles } from "@/components/ui/button-styles";
import { Link } from "@/components/ui/link";
import { callerTeams } from "@/lib/control/accounts/teams/access";
import type { Context } from "@/lib/control/base/context";
import { load } from "@/lib/control/http/load-page";
import { LINKS } from "@/lib/control/marketplace/contract/links";
import { getInstallation } from "@/lib/control/marketplace/installations/read-installations";
import { isSelvedgeError, type SelvedgeError } from "@/lib/protocol/errors";

export interface HandOffProps<Params = Input> {
  params: Promise<Params>;
  searchParams: Promise<Record<string, string | string[] | undefined>>;
}

type Input = Record<string, unknown>;

function asValue(error: unknown): SelvedgeError {
  if (isSelvedgeError(error)) return error;
  throw error;
}

/** The nearest page to a link that failed: that of the installation which it names, or else the Marketplace. */
async function wayOn(ctx: Context, input: Input): Promise<{ href: string; label: string } | null> {
  const teams = await callerTeams(ctx);
  const installation = input.installation ?? input.installation_id;
  const found = await getInstallation(ctx, { installation }).catch(asValue);
  if ("integration" in found) {
    const team = teams.find(({ id }) => id === found.teamId);
    const label = `Manage ${found.integration.name}`;
    if (team) return { href: LINKS.installation(team.slug, found.id), label };
  }
  const [first] = teams;
  return first ? { href: LINKS.marketplace(first.slug), label: "Browse the Marketplace" } : null;
}

/** A page that sends the visitor on. Links to it come from outside, so it says what is wrong with one. */
export async function HandOff({
  to,
  input,
}: {
  to: (ctx: Context, raw: unknown) => Promise<{ url: string }>;
  input: Input;
}) {
  const result = await load((ctx) => to(ctx, input).catch(asValue));
  if ("url" in result) redirect(result.url);
  const { next, name } = await load(async (ctx) => ({
    next: await wayOn(ctx, input),
    name: ctx.actor.name,
  }));
  // A link has no fields that the visitor could mend.
  const reason = result.details.fields
    ? "Part of it is missing or damaged. Go back to where you found it, and follow it again."
    : result.message;
  return (
    <AuthCard title="This link does not work" description={reason}>
      <div className="flex flex-col gap-2">
        {next && (
          <Link href={next.href} className={buttonStyles({ variant: "primary" })}>
            <span className="truncate">{next.label}</span>
          </Link>
        )}
        <Link href="/dashboard" className={buttonStyles()}>
          Go to the dashboard
        </Link>
        <p className="wrap-anywhere mt-2 text-center text-[13px] text-muted">
          You are signed in as {name}.
        </p>
      </div>
    </AuthCard>
  );
}
