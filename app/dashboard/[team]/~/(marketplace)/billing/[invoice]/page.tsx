import { Download } from "lucide-react";
import type { TeamPageRoute } from "@/app/route-props";
import { SimulationCard } from "@/components/marketplace/billing/account-cards";
import { BillingRefused } from "@/components/marketplace/billing/billing-refused";
import { InvoiceBadge } from "@/components/marketplace/billing/invoice-badge";
import { InvoiceFacts } from "@/components/marketplace/billing/invoice-facts";
import { InvoiceTimeline } from "@/components/marketplace/billing/invoice-timeline";
import { LinesTable } from "@/components/marketplace/billing/lines-table";
import { UnpaidNotice } from "@/components/marketplace/billing/pay-invoice";
import { OutstandingPurchase } from "@/components/marketplace/credit/outstanding-purchase";
import { ProviderLink, ssoHref } from "@/components/marketplace/status";
import { buttonStyles } from "@/components/ui/button-styles";
import { Card } from "@/components/ui/card";
import { Page } from "@/components/ui/page";
import { refusal } from "@/lib/control/accounts/teams/permissions";
import { getTeam } from "@/lib/control/accounts/teams/read-teams";
import { load } from "@/lib/control/http/load-page";
import { getBillingAccount } from "@/lib/control/marketplace/billing/billing-account";
import { invoiceName, totalsOf } from "@/lib/control/marketplace/billing/format";
import { getInvoice } from "@/lib/control/marketplace/billing/read-invoices";
import { isUnpaid } from "@/lib/control/marketplace/billing/states";
import { LINKS } from "@/lib/control/marketplace/contract/links";
import { getInstallation } from "@/lib/control/marketplace/installations/read-installations";

export const metadata = { title: "Invoice" };

export default async function InvoicePage({ params }: TeamPageRoute<{ invoice: string }>) {
  const scope = await params;
  const { team } = scope;
  const refused = refusal((await load(getTeam, scope)).role, "billing:manage");
  if (refused) return <BillingRefused team={team} reason={refused} />;
  const [invoice, account] = await Promise.all([
    load(getInvoice, scope),
    load(getBillingAccount, scope),
  ]);
  const { id, installationId, credit } = invoice;
  const { integration, state } = await load(getInstallation, {
    team,
    installation: installationId,
  });
  const unpaid = isUnpaid(invoice.state);
  const download = (format: string) => (
    <a
      href={`/api/selvedge/invoices/${id}/export?format=${format}`}
      download
      className={buttonStyles()}
    >
      <Download /> {format.toUpperCase()}
    </a>
  );
  return (
    <Page
      title={invoiceName(invoice)}
      parent={{ label: "Billing", href: LINKS.invoices(team) }}
      badge={<InvoiceBadge invoice={invoice} />}
      actions={
        <>
          {state === "active" && (
            <ProviderLink
              variant="ghost"
              href={ssoHref({ integration, installationId }, { path: "billing", invoice_id: id })}
            >
              Open in {integration.name}
            </ProviderLink>
          )}
          {download("csv")}
          {download("pdf")}
        </>
      }
    >
      {unpaid && <UnpaidNotice invoice={invoice} />}
      {credit && !unpaid && (
        <OutstandingPurchase
          provider={integration.name}
          purchase={{ invoiceId: id, amount: invoice.total, ...credit }}
        />
      )}
      {(unpaid || invoice.state === "scheduled") && <SimulationCard account={account} />}
      <div className="grid grid-cols-1 items-start gap-5 xl:grid-cols-[minmax(0,1fr)_18rem]">
        <Card>
          <InvoiceFacts team={team} invoice={invoice} />
          <LinesTable
            items={invoice.items}
            discounts={invoice.discounts}
            totals={totalsOf(invoice)}
          />
        </Card>
        <InvoiceTimeline events={invoice.events} />
      </div>
    </Page>
  );
}
