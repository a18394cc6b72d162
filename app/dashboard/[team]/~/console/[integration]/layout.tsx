import { Store } from "lucide-react";
import type { ReactNode } from "react";
import type { ConsoleRoute } from "@/app/route-props";
import { ConsoleTabs } from "@/components/marketplace/console/console-tabs";
import { ListedBadge } from "@/components/marketplace/console/integration-grid";
import { Avatar } from "@/components/ui/avatar";
import { buttonStyles } from "@/components/ui/button-styles";
import { Link } from "@/components/ui/link";
import { Page } from "@/components/ui/page";
import { load } from "@/lib/control/http/load-page";
import { LINKS } from "@/lib/control/marketplace/contract/links";
import { getOwnIntegration } from "@/lib/control/marketplace/integrations/read-integrations";

export default async function IntegrationLayout({
  params,
  children,
}: Pick<ConsoleRoute, "params"> & { children: ReactNode }) {
  const scope = await params;
  const { id, slug, name, description, listed } = await load(getOwnIntegration, scope);
  return (
    <Page
      title={name}
      description={description}
      parent={{ label: "Provider Console", href: LINKS.console(scope.team) }}
      icon={<Avatar name={name} className="size-11 text-lg" />}
      badge={<ListedBadge listed={listed} />}
      actions={
        <Link href={LINKS.listing(scope.team, slug)} className={buttonStyles()}>
          <Store /> View listing
        </Link>
      }
    >
      <ConsoleTabs team={scope.team} id={id} />
      {children}
    </Page>
  );
}
