import { AuthCard } from "@/components/accounts/auth/auth-card";
import { buttonStyles } from "@/components/ui/button-styles";
import { Link } from "@/components/ui/link";
import { ssoFailure } from "@/lib/control/http/sso-cookies";

export const metadata = { title: "Sign in" };

export default async function SignInFailedPage() {
  return (
    <AuthCard
      title="Single sign-on did not work"
      description={(await ssoFailure()) ?? "Try again."}
    >
      <Link href="/sign-in" className={buttonStyles({ className: "w-full" })}>
        Go back
      </Link>
    </AuthCard>
  );
}
