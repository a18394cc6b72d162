import { Avatar } from "@/components/ui/avatar";
import { Badge, type Tone } from "@/components/ui/badge";
import { buttonStyles } from "@/components/ui/button-styles";
import { CopyText } from "@/components/ui/code";
import { Link } from "@/components/ui/link";
import { RelativeTime } from "@/components/ui/relative-time";
import { Table, Td, Th, Tr } from "@/components/ui/table";
import type { Installation } from "@/lib/control/marketplace/model/installation";

type Customer = Installation & { teamName: string };

const STATES: Record<Installation["state"] | "disabled", [string, Tone]> = {
  installing: ["Installing", "warn"],
  active: ["Active", "good"],
  disabled: ["Disabled", "warn"],
  uninstalling: ["Uninstalling", "warn"],
  removed: ["Removed", "neutral"],
};

const HEAD = (
  <>
    <Th>Team</Th>
    <Th wide>Installation</Th>
    <Th>State</Th>
    <Th wide numeric>
      Resources
    </Th>
    <Th wide numeric>
      Installed
    </Th>
    <Th className="w-px">
      <span className="sr-only">Log</span>
    </Th>
  </>
);

export function CustomersTable({ customers, log }: { customers: Customer[]; log: string }) {
  return (
    <Table label="Installations" head={HEAD}>
      {customers.map(({ id, teamName, state, disabled, billingPlan, ...customer }) => {
        const [word, tone] = STATES[disabled ? "disabled" : state];
        return (
          <Tr key={id}>
            <Td className="max-w-56 max-md:w-full max-md:max-w-0">
              <span className="flex items-center gap-2">
                <Avatar name={teamName} />
                <span className="truncate font-medium">{teamName}</span>
                {billingPlan && <span className="truncate text-muted">{billingPlan.name}</span>}
              </span>
            </Td>
            <Td wide className="max-w-80 text-muted">
              <CopyText text={id} label="the installation's id" />
            </Td>
            <Td>
              <Badge tone={tone}>{word}</Badge>
            </Td>
            <Td wide numeric>
              {customer.resourceCount}
            </Td>
            <Td wide numeric className="text-muted">
              <RelativeTime at={customer.createdAt} />
            </Td>
            <Td>
              <Link
                href={`${log}?installation=${id}`}
                aria-label={`Calls of ${teamName}`}
                className={buttonStyles({ size: "sm" })}
              >
                Calls
              </Link>
            </Td>
          </Tr>
        );
      })}
    </Table>
  );
}
