import { KeyRound } from "lucide-react";
import type { TeamRoute } from "@/app/route-props";
import { NewTokenButton } from "@/components/accounts/tokens/new-token";
import { TokensTable } from "@/components/accounts/tokens/tokens-table";
import { Card, CardBody } from "@/components/ui/card";
import { CodeBlock } from "@/components/ui/code";
import { Page } from "@/components/ui/page";
import { EmptyState } from "@/components/ui/states";
import { listTokens } from "@/lib/control/accounts/tokens/manage-tokens";
import { services } from "@/lib/control/base/services";
import { load } from "@/lib/control/http/load-page";

export const metadata = { title: "API Tokens" };

export default async function TokensPage({ params }: TeamRoute) {
  const tokens = await load(listTokens);
  const flags = `--tag <tag> --project <project> --scope ${(await params).team} --api ${services().settings.url} --token <token>`;
  return (
    <Page
      title="API Tokens"
      description="Your own tokens, for scripts, webhooks and the command line."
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
      <Card title="Use a token" description="With Selvedge's CLI, or with Vercel's.">
        <CardBody className="flex flex-col gap-2">
          <CodeBlock text={`selvedge cache invalidate ${flags}`} label="the selvedge command" />
          <CodeBlock text={`vercel cache invalidate ${flags}`} label="the vercel command" />
        </CardBody>
      </Card>
    </Page>
  );
}
