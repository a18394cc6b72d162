import { Badge } from "@/components/ui/badge";
import { Table, Td, Th, Tr } from "@/components/ui/table";
import {
  formatMoney,
  formatQuantity,
  type Line,
  lineNote,
  type Total,
} from "@/lib/control/marketplace/billing/format";
import type { Discount, Item } from "@/lib/control/marketplace/contract/billing";

const HEAD = (
  <>
    <Th>Description</Th>
    <Th wide numeric>
      Quantity
    </Th>
    <Th wide numeric>
      Unit price
    </Th>
    <Th numeric>Amount</Th>
  </>
);

function LineRow({ line }: { line: Line }) {
  const item = "total" in line ? line : undefined;
  const quantity = item && `${formatQuantity(item.quantity)} ${item.units}`;
  return (
    <Tr>
      <Td className="wrap-anywhere w-full min-w-32">
        {line.name} {!item && <Badge tone="good">Discount</Badge>}
        <p className="text-muted text-xs">{lineNote(line)}</p>
        {item && (
          <p className="text-muted text-xs md:hidden">
            {quantity} × {formatMoney(item.price)}
          </p>
        )}
      </Td>
      <Td wide numeric className="max-w-48 truncate text-muted" title={quantity}>
        {quantity}
      </Td>
      <Td wide numeric className="text-muted">
        {item && formatMoney(item.price)}
      </Td>
      <Td numeric>{formatMoney("total" in line ? line.total : `-${line.amount}`)}</Td>
    </Tr>
  );
}

export function LinesTable({
  items,
  discounts,
  totals,
}: {
  items: Item[];
  discounts: Discount[];
  totals: Total[];
}) {
  const lines = [...[...items, ...discounts].entries()];
  return (
    <>
      <Table label="Lines" head={HEAD}>
        {lines.map(([place, line]) => (
          <LineRow key={place} line={line} />
        ))}
      </Table>
      <dl className="flex flex-col gap-1.5 border-t bg-canvas px-5 py-3.5">
        {totals.map(([label, amount]) => (
          <div
            key={label}
            className="flex justify-end gap-6 text-muted first:font-semibold first:text-ink"
          >
            <dt>{label}</dt>
            <dd className="min-w-24 text-right tabular-nums">{formatMoney(amount)}</dd>
          </div>
        ))}
      </dl>
    </>
  );
}
