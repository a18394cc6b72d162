import { KeyRound } from "lucide-react";
import type { ReactNode } from "react";
import { Card } from "@/components/ui/card";
import { Page } from "@/components/ui/page";
import { EmptyState } from "@/components/ui/states";
import type { Token } from "@/lib/control/accounts/tokens/manage-tokens";
import { NewTokenButton } from "./new-token";
import { TokensTable } from "./tokens-table";

export function TokensView({ tokens, children }: { tokens: Token[]; children?: ReactNode }) {
  return (
    <Page
      title="API Tokens"
      description="Your own tokens, for scripts, webhooks and the command line. The list is the same in each of your teams."
      actions={<NewTokenButton />}
    >
      <Card>
        {tokens.length > 0 ? (
          <TokensTable tokens={tokens} />
        ) : (
          <EmptyState
            icon={KeyRound}
            title="No tokens yet"
            description="Create one to purge from a CMS, a deploy script or a terminal."
          />
        )}
      </Card>
      {children}
    </Page>
  );
}
