import { Card, CardBody } from "@/components/ui/card";
import { cn } from "@/components/ui/cn";
import { formatMoment } from "@/lib/control/marketplace/billing/format";
import type { InvoiceDetail } from "@/lib/control/marketplace/billing/read-invoices";
import { STATE_NAMES } from "@/lib/control/marketplace/billing/states";
import { STATE_TONES } from "./invoice-badge";

const DOTS = {
  neutral: "bg-muted",
  accent: "bg-accent",
  good: "bg-good",
  warn: "bg-warn",
  bad: "bg-bad",
};

export function InvoiceTimeline({ events }: { events: InvoiceDetail["events"] }) {
  return (
    <Card title="Timeline">
      <CardBody>
        <ol>
          {events.map(({ id, state, note, at }) => (
            <li key={id} className="group flex gap-3">
              <span className="flex flex-col items-center pt-1.5">
                <span className={cn("size-2 rounded-full", DOTS[STATE_TONES[state]])} />
                <span className="mt-1.5 w-px flex-1 bg-line group-last:hidden" />
              </span>
              <div className="wrap-anywhere min-w-0 pb-4 group-last:pb-0">
                <p className="font-medium">{STATE_NAMES[state]}</p>
                <p className="text-[13px] text-muted">{note}</p>
                <time
                  dateTime={new Date(at).toISOString()}
                  className="text-muted text-xs tabular-nums"
                >
                  {formatMoment(at)}
                </time>
              </div>
            </li>
          ))}
        </ol>
      </CardBody>
    </Card>
  );
}
