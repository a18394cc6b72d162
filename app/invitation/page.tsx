import { AuthCard } from "@/components/accounts/auth/auth-card";
import { SignInForm } from "@/components/accounts/auth/sign-in-form";
import { SignOutButton } from "@/components/accounts/auth/sign-out";
import { SsoChoice } from "@/components/accounts/auth/sso-button";
import { WayIn } from "@/components/accounts/auth/way-in";
import { AcceptInvitation, SignUpForm } from "@/components/accounts/teams/join-team";
import { Callout } from "@/components/ui/callout";
import { Link } from "@/components/ui/link";
import { readInvitation, reservedFor } from "@/lib/control/accounts/auth/accept-invitation";
import { ROLE_NAMES, ROLE_SUMMARIES } from "@/lib/control/accounts/teams/permissions";
import { getUser, type User } from "@/lib/control/accounts/teams/read-teams";
import { services } from "@/lib/control/base/services";
import { currentContext, load } from "@/lib/control/http/load-page";

export const metadata = { title: "Invitation" };

interface Opened {
  secret: string;
  invitation: NonNullable<Awaited<ReturnType<typeof readInvitation>>>;
}

const NOTE = "mt-6 text-balance text-center text-[13px] text-muted";

function SignedIn({ secret, invitation, user }: Opened & { user: User }) {
  if (invitation.mayAccept(user.id)) return <AcceptInvitation secret={secret} />;
  const reason =
    user.email === invitation.email
      ? `${user.email} belongs to another account than this one.`
      : `You are signed in as ${user.email}.`;
  return (
    <div className="flex flex-col gap-2">
      <Callout tone="warn">{reason} Sign out to accept it.</Callout>
      <SignOutButton />
      <WayIn isSignedIn />
    </div>
  );
}

/** With `wantsOwn`, the visitor has said that the account which has the address is not theirs. */
function SignedOut({ secret, invitation, wantsOwn }: Opened & { wantsOwn: boolean }) {
  const { email, hasAccount, mayMakeAccount, isReserved } = invitation;
  if (!hasAccount && isReserved) return <Callout tone="warn">{reservedFor(email)}</Callout>;
  const separate = hasAccount && mayMakeAccount && wantsOwn;
  const switchTo = (label: string, query: object) => (
    <Link
      href={`?${new URLSearchParams({ secret, ...query })}`}
      className="font-medium text-ink underline"
    >
      {label}
    </Link>
  );
  return (
    <>
      {hasAccount && !separate ? (
        <SignInForm email={email} />
      ) : (
        <SignUpForm secret={secret} email={email} separate={separate} />
      )}
      <SsoChoice name={services().settings.oidc?.name} invitation={secret} separate={separate} />
      {separate ? (
        <p className={NOTE}>
          The other account with this address gets no access to yours, or to this team.{" "}
          {switchTo("Sign in instead", {})}
        </p>
      ) : (
        hasAccount && (
          <p className={NOTE}>
            {mayMakeAccount ? (
              <>
                An account has this address. If you did not make it,{" "}
                {switchTo("create your own account", { account: "own" })}.
              </>
            ) : isReserved ? (
              `Not your account? ${reservedFor(email)}`
            ) : (
              "Locked out? Whoever runs this server can make you a link that sets a new password."
            )}
          </p>
        )
      )}
    </>
  );
}

export default async function InvitationPage({
  searchParams,
}: {
  searchParams: Promise<{ secret?: unknown; account?: unknown }>;
}) {
  const query = await searchParams;
  const secret = String(query.secret);
  const invitation = await readInvitation(services(), secret);
  const user = (await currentContext()) && (await load(getUser));
  if (!invitation) {
    return (
      <AuthCard
        title="This invitation is no longer valid"
        description="It has expired, or has been used or withdrawn. If you have not joined yet, ask whoever invited you for a new link."
      >
        <WayIn isSignedIn={Boolean(user)} />
      </AuthCard>
    );
  }
  const { email, role, inviterName, team } = invitation;
  return (
    <AuthCard
      title={`Join ${team.name}`}
      description={`${inviterName} has invited ${email} in the ${ROLE_NAMES[role]} role. ${ROLE_SUMMARIES[role]}`}
    >
      {user ? (
        <SignedIn secret={secret} invitation={invitation} user={user} />
      ) : (
        <SignedOut secret={secret} invitation={invitation} wantsOwn={query.account === "own"} />
      )}
    </AuthCard>
  );
}
