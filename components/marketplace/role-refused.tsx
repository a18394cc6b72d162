import { Lock } from "lucide-react";
import { buttonStyles } from "@/components/ui/button-styles";
import { Link } from "@/components/ui/link";
import { EmptyState } from "@/components/ui/states";
import { teamPath } from "@/components/workspace/paths";
import { LINKS } from "@/lib/control/marketplace/contract/links";

/** Stands in for what a member's role may not see, and leads to those who can change the role. */
export function RoleRefused({
  team,
  title,
  reason,
}: {
  team: string;
  title: string;
  reason: string;
}) {
  return (
    <EmptyState icon={Lock} title={title} description={`${reason} An Owner can change your role.`}>
      <div className="flex flex-wrap justify-center gap-2">
        <Link href={teamPath(team, "members")} className={buttonStyles()}>
          Find an Owner
        </Link>
        <Link href={LINKS.installations(team)} className={buttonStyles({ variant: "ghost" })}>
          See what is installed
        </Link>
      </div>
    </EmptyState>
  );
}
