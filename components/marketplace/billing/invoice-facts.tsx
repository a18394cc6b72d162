import { CopyText } from "@/components/ui/code";
import { Fact, Facts } from "@/components/ui/facts";
import { Link } from "@/components/ui/link";
import { formatDay, formatPeriod } from "@/lib/control/marketplace/billing/format";
import type { Invoice } from "@/lib/control/marketplace/billing/read-invoices";
import { LINKS } from "@/lib/control/marketplace/contract/links";

export function InvoiceFacts({ team, invoice }: { team: string; invoice: Invoice }) {
  const { externalId, memo, paidAt, credit } = invoice;
  return (
    <Facts className="p-5 sm:grid-cols-3">
      <Fact label="From">
        <Link
          href={LINKS.installation(team, invoice.installationId)}
          className="truncate rounded-sm text-accent underline-offset-4 hover:underline"
        >
          {invoice.integration.name}
        </Link>
      </Fact>
      <Fact label="Date">{formatDay(invoice.invoiceDate)}</Fact>
      {!credit && <Fact label="Period">{formatPeriod(invoice.period)}</Fact>}
      <Fact label="Id">
        <CopyText text={invoice.id} label="the invoice's id" />
      </Fact>
      {externalId && (
        <Fact label="Provider's id">
          <CopyText text={externalId} label="the provider's id" />
        </Fact>
      )}
      {paidAt !== null && <Fact label="Paid">{formatDay(paidAt)}</Fact>}
      {memo && (
        <Fact label="Memo" wide>
          <span className="wrap-anywhere whitespace-pre-wrap">{memo}</span>
        </Fact>
      )}
    </Facts>
  );
}
