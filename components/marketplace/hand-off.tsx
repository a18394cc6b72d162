import Link from "next/link";
import { redirect } from "next/navigation";
import { AuthCard } from "@/components/auth/auth-card";
import { SignInForm } from "@/components/auth/sign-in-form";
import { SsoChoice } from "@/components/auth/sso-button";
import type { Context } from "@/lib/core/context";
import { services } from "@/lib/core/services";
import { currentContext } from "@/lib/http/load-page";
import { isSelvedgeError } from "@/lib/protocol/errors";

export interface HandOffProps<Params = object> {
  params: Promise<Params>;
  searchParams: Promise<Record<string, string | string[] | undefined>>;
}

/** A page that sends the visitor on. Links to it come from outside, so it asks them to sign in where they stand. */
export async function HandOff({
  to,
  input,
}: {
  to: (ctx: Context, raw: unknown) => Promise<{ url: string }>;
  input: object;
}) {
  const ctx = await currentContext();
  if (!ctx) {
    return (
      <AuthCard
        title="Sign in to continue"
        description="Use the account that you have on this server."
      >
        <SignInForm />
        <SsoChoice name={services().settings.oidc?.name} />
      </AuthCard>
    );
  }
  const result = await to(ctx, input).catch((error: unknown) => {
    if (isSelvedgeError(error)) return error;
    throw error;
  });
  if ("url" in result) redirect(result.url);
  return (
    <AuthCard title="This link does not work" description={result.message}>
      <Link href="/dashboard" className="block text-center underline underline-offset-4">
        Go to the dashboard
      </Link>
    </AuthCard>
  );
}
