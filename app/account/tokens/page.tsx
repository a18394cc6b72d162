import { TokensView } from "@/components/accounts/tokens/tokens-view";
import { listTokens } from "@/lib/control/accounts/tokens/manage-tokens";
import { load } from "@/lib/control/http/load-page";
import { WithoutTeam } from "../without-team";

export const metadata = { title: "API Tokens" };

export default async function OwnTokensPage() {
  return (
    <WithoutTeam page="tokens">
      <TokensView tokens={await load(listTokens)} />
    </WithoutTeam>
  );
}
