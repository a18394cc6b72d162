import { redirect } from "next/navigation";
import type { LinkRoute } from "@/app/route-props";
import { AuthCard } from "@/components/accounts/auth/auth-card";
import { SetupForm } from "@/components/accounts/auth/setup-form";
import { WayIn } from "@/components/accounts/auth/way-in";
import { isSetupPending, isSetupSecret } from "@/lib/control/accounts/auth/complete-setup";
import { services } from "@/lib/control/base/services";

export const metadata = { title: "Set up" };

export default async function SetupPage({ searchParams }: LinkRoute) {
  const secret = String((await searchParams).secret);
  if (!(await isSetupPending(services()))) redirect("/dashboard");
  if (!(await isSetupSecret(services(), secret))) {
    return (
      <AuthCard
        title="This link is no longer valid"
        description="Each start of Selvedge prints a new link in the terminal. Open the latest one."
      >
        <WayIn />
      </AuthCard>
    );
  }
  return (
    <AuthCard
      title="Welcome to Selvedge"
      description="Create the owner's account. This link works once."
    >
      <SetupForm secret={secret} />
    </AuthCard>
  );
}
