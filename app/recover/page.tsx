import type { LinkRoute } from "@/app/route-props";
import { AuthCard } from "@/components/accounts/auth/auth-card";
import { RecoverForm } from "@/components/accounts/auth/recover-form";
import { WayIn } from "@/components/accounts/auth/way-in";
import { findRecovery } from "@/lib/control/accounts/auth/recovery";
import { services } from "@/lib/control/base/services";
import { currentContext } from "@/lib/control/http/load-page";

export const metadata = { title: "New password" };

export default async function RecoverPage({ searchParams }: LinkRoute) {
  const secret = String((await searchParams).secret);
  const user = await findRecovery(services(), secret);
  return user ? (
    <AuthCard
      title="Choose a new password"
      description={`For ${user.email}. Every other browser will be signed out.`}
    >
      <RecoverForm secret={secret} tokenCount={user.tokenCount} mayBeTaken={user.mayBeTaken} />
    </AuthCard>
  ) : (
    <AuthCard
      title="This link is no longer valid"
      description="It has expired or has been used. Running selvedge recover on the server makes another."
    >
      <WayIn isSignedIn={Boolean(await currentContext())} />
    </AuthCard>
  );
}
