"use client";

import { toast } from "sonner";
import { revokeTokenAction } from "@/app/actions/tokens";
import { ConfirmButton } from "@/components/ui/confirm-button";
import { Expiry, RelativeTime } from "@/components/ui/relative-time";
import { Table, Td, Th, Tr } from "@/components/ui/table";
import { describePermissions } from "@/lib/control/accounts/teams/permissions";
import type { Token } from "@/lib/control/accounts/tokens/manage-tokens";

function describePlace({ project, team }: Token): string {
  return project && team
    ? `In ${project.name}, of ${team.name} (${team.slug})`
    : "In all your teams";
}

export function TokensTable({ tokens }: { tokens: Token[] }) {
  const head = (
    <>
      <Th>Name</Th>
      <Th wide>Created</Th>
      <Th wide>Last used</Th>
      <Th>Expires</Th>
      <Th>
        <span className="sr-only">Actions</span>
      </Th>
    </>
  );
  return (
    <Table label="API tokens" head={head}>
      {tokens.map((token) => (
        <Tr key={token.id} className="text-muted">
          <Td>
            <span className="wrap-anywhere mr-2 font-medium text-ink">{token.name}</span>
            <code className="whitespace-nowrap text-xs">…{token.lastFour}</code>
            <p className="wrap-anywhere text-[13px] first-letter:uppercase">
              {token.permissions ? describePermissions(token.permissions) : "All that you can do"}
            </p>
            <p className="wrap-anywhere text-[13px]">{describePlace(token)}</p>
          </Td>
          <Td wide>
            <RelativeTime at={token.createdAt} />
          </Td>
          <Td wide>{token.lastUsedAt ? <RelativeTime at={token.lastUsedAt} /> : "Never"}</Td>
          <Td>
            <Expiry at={token.expiresAt} />
          </Td>
          <Td numeric className="text-ink">
            <ConfirmButton
              size="sm"
              aria-label={`Revoke ${token.name}`}
              question={{
                title: `Revoke ${token.name}?`,
                description: `${describePlace(token)}, ending in ${token.lastFour}. Whatever uses this token stops working at once.`,
                submitLabel: "Revoke token",
                action: revokeTokenAction,
                input: { id: token.id },
                onDone: () => toast.success(`Revoked ${token.name}`),
              }}
            >
              Revoke
            </ConfirmButton>
          </Td>
        </Tr>
      ))}
    </Table>
  );
}
