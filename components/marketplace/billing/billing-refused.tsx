import { Lock } from "lucide-react";
import { Card } from "@/components/ui/card";
import { Page } from "@/components/ui/page";
import { EmptyState } from "@/components/ui/states";

export function BillingRefused({ reason }: { reason: string }) {
  return (
    <Page title="Billing">
      <Card>
        <EmptyState icon={Lock} title="Invoices are hidden from you" description={reason} />
      </Card>
    </Page>
  );
}
