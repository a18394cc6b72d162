import { redirect } from "next/navigation";
import { AuthCard } from "@/components/accounts/auth/auth-card";
import { SignOutButton } from "@/components/accounts/auth/sign-out";
import { buttonStyles } from "@/components/ui/button-styles";
import { authoriseVisit } from "@/lib/control/cdn/protection/authorise-visit";
import { load } from "@/lib/control/http/load-page";

export const metadata = { title: "Protected site" };

/** A protected site sends its visitor here, and a member of its team goes straight back. */
export default async function ProtectedPage({ searchParams }: { searchParams: Promise<object> }) {
  const visit = await load(authoriseVisit, await searchParams);
  if (visit.kind === "member") redirect(visit.url);
  if (visit.kind === "unlisted") {
    return (
      <AuthCard
        title={`Sign in to ${visit.host}?`}
        description={`Go on only if you have just opened this site yourself, and your team runs it. If someone else hosts this name, they could use your sign-in to open your team's site at ${visit.domain}.`}
      >
        <div className="flex flex-col gap-3">
          <a href={visit.url} className={buttonStyles({ variant: "primary" })}>
            Sign in to this site
          </a>
          <a href="/dashboard" className={buttonStyles()}>
            Cancel
          </a>
        </div>
      </AuthCard>
    );
  }
  if (visit.kind === "bad-link") {
    return (
      <AuthCard
        title="This link cannot sign you in"
        description="It does not lead to a site of this server that takes a team sign-in. Open the site again, at the address that its project shows."
      />
    );
  }
  return (
    <AuthCard
      title="You are not in this site's team"
      description={`Only its members may open ${visit.host}. Ask an owner of the team for an invitation, or sign in with another account.`}
    >
      <div className="flex flex-col">
        <SignOutButton />
      </div>
    </AuthCard>
  );
}
