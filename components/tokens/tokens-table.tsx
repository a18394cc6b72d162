"use client";

import { toast } from "sonner";
import { revokeTokenAction } from "@/app/actions/tokens";
import { useAction } from "@/components/hooks/use-action";
import { Badge } from "@/components/ui/badge";
import { DialogButton } from "@/components/ui/dialog-button";
import { FormDialog } from "@/components/ui/form-dialog";
import { RelativeTime } from "@/components/ui/relative-time";
import { Table, Td, Th, Tr } from "@/components/ui/table";
import type { Token } from "@/lib/tokens/manage-tokens";

function RevokeDialog({ token, onClose }: { token: Token; onClose(): void }) {
  const action = useAction(revokeTokenAction, {
    onSuccess() {
      toast.success(`Revoked ${token.name}`);
      onClose();
    },
  });
  return (
    <FormDialog
      title={`Revoke ${token.name}?`}
      description="Whatever uses this token stops working at once."
      submitLabel="Revoke token"
      destructive
      action={action}
      onSubmit={() => action.run({ id: token.id })}
      onClose={onClose}
    />
  );
}

function Expiry({ at }: { at: number | null }) {
  if (at === null) return "Never";
  return at <= Date.now() ? <Badge tone="bad">Expired</Badge> : <RelativeTime at={at} />;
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
            <code className="text-xs">…{token.lastFour}</code>
          </Td>
          <Td wide>
            <RelativeTime at={token.createdAt} />
          </Td>
          <Td wide>{token.lastUsedAt ? <RelativeTime at={token.lastUsedAt} /> : "Never"}</Td>
          <Td>
            <Expiry at={token.expiresAt} />
          </Td>
          <Td numeric className="text-ink">
            <DialogButton
              size="sm"
              aria-label={`Revoke ${token.name}`}
              dialog={(close) => <RevokeDialog token={token} onClose={close} />}
            >
              Revoke
            </DialogButton>
          </Td>
        </Tr>
      ))}
    </Table>
  );
}
