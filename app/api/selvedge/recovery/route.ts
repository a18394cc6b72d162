import { beginRecovery, beginRecoveryInput } from "@/lib/control/accounts/auth/recovery";
import { publicRoute } from "@/lib/control/http/api-route";

export const POST = publicRoute(beginRecovery).describe(
  "Make a recovery link, for `selvedge recover`",
  beginRecoveryInput,
  { caller: "anyone" },
);
