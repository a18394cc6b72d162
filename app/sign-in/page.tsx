import { redirect } from "next/navigation";
import { AuthCard } from "@/components/auth/auth-card";
import { SignInForm } from "@/components/auth/sign-in-form";
import { isSetupPending } from "@/lib/auth/complete-setup";
import { services } from "@/lib/core/services";
import { currentContext } from "@/lib/http/load-page";

export const metadata = { title: "Sign in" };

export default async function SignInPage() {
  if (await currentContext()) redirect("/dashboard");
  if (await isSetupPending(services())) {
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
    </AuthCard>
  );
}
