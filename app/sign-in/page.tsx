import { redirect } from "next/navigation";
import { AuthCard } from "@/components/accounts/auth/auth-card";
import { SignInForm } from "@/components/accounts/auth/sign-in-form";
import { SsoChoice } from "@/components/accounts/auth/sso-button";
import { isAwaitingFirstAccount } from "@/lib/control/accounts/auth/complete-setup";
import { returnPath } from "@/lib/control/accounts/auth/return-path";
import { services } from "@/lib/control/base/services";
import { currentContext } from "@/lib/control/http/load-page";

export const metadata = { title: "Sign in" };

export default async function SignInPage({
  searchParams,
}: {
  searchParams: Promise<{ next?: unknown }>;
}) {
  const next = returnPath((await searchParams).next);
  if (await currentContext()) redirect(next);
  if (await isAwaitingFirstAccount(services())) {
    return (
      <AuthCard
        title="Selvedge has no owner yet"
        description="Open the one-time link that was printed in the terminal when Selvedge started. Each start prints a new one."
      />
    );
  }
  return (
    <AuthCard
      title="Sign in to Selvedge"
      description="Use the account that you have on this server."
    >
      <SignInForm />
      <SsoChoice name={services().settings.oidc?.name} next={next} />
      <p className="mt-6 text-balance text-center text-[13px] text-muted">
        Locked out? Whoever runs this server can make you a link with{" "}
        <code className="whitespace-nowrap">selvedge recover</code>.
      </p>
    </AuthCard>
  );
}
