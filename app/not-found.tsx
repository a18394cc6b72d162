import { AuthCard } from "@/components/accounts/auth/auth-card";
import { buttonStyles } from "@/components/ui/button-styles";
import { Link } from "@/components/ui/link";

export default function NotFound() {
  return (
    <AuthCard
      title="Page not found"
      description="It may have been renamed or deleted, or belong to a team that you are not in."
    >
      <Link href="/dashboard" className={buttonStyles({ className: "w-full" })}>
        Go to the dashboard
      </Link>
    </AuthCard>
  );
}
