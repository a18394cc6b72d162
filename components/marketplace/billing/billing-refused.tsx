import { RoleRefused } from "@/components/marketplace/role-refused";
import { Card } from "@/components/ui/card";
import { Page } from "@/components/ui/page";

export function BillingRefused({ team, reason }: { team: string; reason: string }) {
  return (
    <Page title="Billing">
      <Card>
        <RoleRefused team={team} title="Invoices are hidden from you" reason={reason} />
      </Card>
    </Page>
  );
}
