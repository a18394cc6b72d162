import { beginRecovery, beginRecoveryInput } from "@/lib/auth/recovery";
import { publicRoute } from "@/lib/http/api-route";

export const POST = publicRoute(beginRecovery).describe(
  "Make a recovery link, for `selvedge recover`",
  beginRecoveryInput,
  { caller: "anyone" },
);
