import { Download, ReceiptText, SearchX } from "lucide-react";
import type { TeamPageRoute } from "@/app/route-props";
import { AccountSums, SimulationCard } from "@/components/marketplace/billing/account-cards";
import { BillingRefused } from "@/components/marketplace/billing/billing-refused";
import { InvoiceFilters } from "@/components/marketplace/billing/invoice-filters";
import { InvoicesTable } from "@/components/marketplace/billing/invoices-table";
import { buttonStyles } from "@/components/ui/button-styles";
import { Card, CardFooter } from "@/components/ui/card";
import { Link } from "@/components/ui/link";
import { Page } from "@/components/ui/page";
import { EmptyState } from "@/components/ui/states";
import { refusal } from "@/lib/control/accounts/teams/permissions";
import { getTeam } from "@/lib/control/accounts/teams/read-teams";
import { load } from "@/lib/control/http/load-page";
import { getBillingAccount } from "@/lib/control/marketplace/billing/billing-account";
import { listInvoices } from "@/lib/control/marketplace/billing/read-invoices";
import { LINKS } from "@/lib/control/marketplace/contract/links";

export const metadata = { title: "Billing" };

const PAGE_SIZE = 25;
const FILTERS = ["state", "integration", "month"] as const;
const SMALL = buttonStyles({ size: "sm" });

export default async function BillingPage({
  params,
  searchParams,
}: TeamPageRoute<object, Record<(typeof FILTERS)[number] | "until", string>>) {
  const [{ team }, query] = await Promise.all([params, searchParams]);
  const refused = refusal((await load(getTeam, { team })).role, "billing:manage");
  if (refused) return <BillingRefused team={team} reason={refused} />;
  const filters = Object.fromEntries(
    FILTERS.flatMap((name) => (query[name] ? [[name, query[name]]] : [])),
  );
  const [account, { items, next }] = await Promise.all([
    load(getBillingAccount, { team }),
    load(listInvoices, { team, ...filters, until: query.until, limit: PAGE_SIZE }),
  ]);
  const search = (more = {}) => new URLSearchParams({ ...filters, ...more });
  const path = LINKS.invoices(team);
  const download = (
    <a href={`/api/selvedge/invoices/export?${search({ slug: team })}`} download className={SMALL}>
      <Download /> Export CSV
    </a>
  );
  const empty =
    Object.keys(filters).length > 0 ? (
      <EmptyState
        icon={SearchX}
        title="No invoice matches"
        description="Try another state, integration or month."
      >
        <Link href={path} className={buttonStyles()}>
          Show all
        </Link>
      </EmptyState>
    ) : (
      <EmptyState
        icon={ReceiptText}
        title="No invoices yet"
        description="Providers send them for paid plans, and each purchase of credit makes one."
      >
        <Link href={LINKS.marketplace(team)} className={buttonStyles()}>
          Browse the Marketplace
        </Link>
      </EmptyState>
    );
  return (
    <Page title="Billing" description="What the team's integrations have charged, in US dollars.">
      <AccountSums account={account} />
      <SimulationCard account={account} />
      <Card title="Invoices" action={items.length > 0 && download}>
        {account.integrations.length > 0 && <InvoiceFilters account={account} />}
        {items.length > 0 ? <InvoicesTable team={team} invoices={items} /> : empty}
        {(query.until || next !== null) && (
          <CardFooter>
            <nav aria-label="Pages" className="flex gap-2">
              {query.until && (
                <Link href={`${path}?${search()}`} className={SMALL}>
                  Newest
                </Link>
              )}
              {next !== null && (
                <Link href={`${path}?${search({ until: next })}`} className={SMALL}>
                  Older
                </Link>
              )}
            </nav>
          </CardFooter>
        )}
      </Card>
    </Page>
  );
}
