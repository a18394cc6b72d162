import { AuthCard } from "@/components/accounts/auth/auth-card";
import { buttonStyles } from "@/components/ui/button-styles";
import { Link } from "@/components/ui/link";
import { currentContext } from "@/lib/control/http/load-page";
import { ssoFailure } from "@/lib/control/http/sso-cookies";

export const metadata = { title: "Sign in" };

export default async function SignInFailedPage() {
  const isSignedIn = Boolean(await currentContext());
  return (
    <AuthCard
      title="Single sign-on did not work"
      description={(await ssoFailure()) ?? "Try again."}
    >
      <Link
        href={isSignedIn ? "/account" : "/sign-in"}
        className={buttonStyles({ className: "w-full" })}
      >
        Go back
      </Link>
    </AuthCard>
  );
}
