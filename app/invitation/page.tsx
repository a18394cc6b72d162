import type { LinkRoute } from "@/app/route-props";
import { AuthCard } from "@/components/accounts/auth/auth-card";
import { SignInForm } from "@/components/accounts/auth/sign-in-form";
import { SignOutButton } from "@/components/accounts/auth/sign-out";
import { SsoChoice } from "@/components/accounts/auth/sso-button";
import { AcceptInvitation, SignUpForm } from "@/components/accounts/teams/join-team";
import { Callout } from "@/components/ui/callout";
import { readInvitation } from "@/lib/control/accounts/auth/accept-invitation";
import { ROLE_NAMES, ROLE_SUMMARIES } from "@/lib/control/accounts/teams/permissions";
import { getUser } from "@/lib/control/accounts/teams/read-teams";
import { services } from "@/lib/control/base/services";
import { currentContext, load } from "@/lib/control/http/load-page";

export const metadata = { title: "Invitation" };

export default async function InvitationPage({ searchParams }: LinkRoute) {
  const secret = String((await searchParams).secret);
  const invitation = await readInvitation(services(), secret);
  if (!invitation) {
    return (
      <AuthCard
        title="This invitation is no longer valid"
        description="It has expired, or has been used or withdrawn. Ask whoever invited you for a new link."
      />
    );
  }
  const { email, role, inviterName, team, hasAccount } = invitation;
  const user = (await currentContext()) && (await load(getUser));
  return (
    <AuthCard
      title={`Join ${team.name}`}
      description={`${inviterName} has invited ${email} in the ${ROLE_NAMES[role]} role. ${ROLE_SUMMARIES[role]}`}
    >
      {!user ? (
        <>
          {hasAccount ? <SignInForm email={email} /> : <SignUpForm secret={secret} email={email} />}
          <SsoChoice name={services().settings.oidc?.name} invitation={secret} />
        </>
      ) : user.email === email ? (
        <AcceptInvitation secret={secret} />
      ) : (
        <div className="flex flex-col gap-4">
          <Callout tone="warn">You are signed in as {user.email}. Sign out to accept it.</Callout>
          <SignOutButton />
        </div>
      )}
    </AuthCard>
  );
}
