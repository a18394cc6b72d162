import type { TeamRoute } from "@/app/route-props";
import { TokensView } from "@/components/accounts/tokens/tokens-view";
import { Card, CardBody } from "@/components/ui/card";
import { CodeBlock } from "@/components/ui/code";
import { listTokens } from "@/lib/control/accounts/tokens/manage-tokens";
import { services } from "@/lib/control/base/services";
import { load } from "@/lib/control/http/load-page";

export const metadata = { title: "API Tokens" };

export default async function TokensPage({ params }: TeamRoute) {
  const tokens = await load(listTokens);
  const flags = `--tag <tag> --project <project> --scope ${(await params).team} --api ${services().settings.url} --token <token>`;
  return (
    <TokensView tokens={tokens}>
      <Card title="Use a token" description="With Selvedge's CLI, or with Vercel's.">
        <CardBody className="flex flex-col gap-2">
          <CodeBlock text={`selvedge cache invalidate ${flags}`} label="the selvedge command" />
          <CodeBlock text={`vercel cache invalidate ${flags}`} label="the vercel command" />
        </CardBody>
      </Card>
    </TokensView>
  );
}
