import { RowLink } from "@/components/marketplace/row-link";
import { Table, Td, Th, Tr } from "@/components/ui/table";
import {
  formatDay,
  formatMoney,
  formatPeriod,
  invoiceName,
} from "@/lib/control/marketplace/billing/format";
import type { Invoice } from "@/lib/control/marketplace/billing/read-invoices";
import { LINKS } from "@/lib/control/marketplace/contract/links";
import { InvoiceBadge } from "./invoice-badge";

const HEAD = (
  <>
    <Th>Invoice</Th>
    <Th wide>For</Th>
    <Th wide>Date</Th>
    <Th>State</Th>
    <Th numeric>Total</Th>
  </>
);

function purposeOf({ credit, period }: Invoice): string {
  if (!credit) return formatPeriod(period);
  return credit.automatic ? "Automatic top-up" : "Prepaid credit";
}

export function InvoicesTable({ team, invoices }: { team: string; invoices: Invoice[] }) {
  return (
    <Table label="Invoices" head={HEAD}>
      {invoices.map((invoice) => (
        <Tr key={invoice.id}>
          <Td className="w-1/2 max-w-0 md:w-1/4">
            <p className="truncate tabular-nums">
              <RowLink href={LINKS.invoice(team, invoice.id)}>{invoiceName(invoice)}</RowLink>
            </p>
            <p className="truncate text-muted text-xs">{invoice.integration.name}</p>
          </Td>
          <Td wide className="text-muted">
            {purposeOf(invoice)}
          </Td>
          <Td wide className="whitespace-nowrap text-muted">
            {formatDay(invoice.invoiceDate)}
          </Td>
          <Td>
            <InvoiceBadge invoice={invoice} />
          </Td>
          <Td numeric className="font-medium">
            {formatMoney(invoice.total)}
          </Td>
        </Tr>
      ))}
    </Table>
  );
}
