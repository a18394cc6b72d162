import { redirect } from "next/navigation";
import { AuthCard } from "@/components/accounts/auth/auth-card";
import { Link } from "@/components/ui/link";
import type { Context } from "@/lib/control/base/context";
import { load } from "@/lib/control/http/load-page";
import { isSelvedgeError } from "@/lib/protocol/errors";

export interface HandOffProps<Params = object> {
  params: Promise<Params>;
  searchParams: Promise<Record<string, string | string[] | undefined>>;
}

/** A page that sends the visitor on. Links to it come from outside, so it says what is wrong with one. */
export async function HandOff({
  to,
  input,
}: {
  to: (ctx: Context, raw: unknown) => Promise<{ url: string }>;
  input: object;
}) {
  const result = await load((ctx) =>
    to(ctx, input).catch((error: unknown) => {
      if (isSelvedgeError(error)) return error;
      throw error;
    }),
  );
  if ("url" in result) redirect(result.url);
  return (
    <AuthCard title="This link does not work" description={result.message}>
      <Link href="/dashboard" className="block text-center underline underline-offset-4">
        Go to the dashboard
      </Link>
    </AuthCard>
  );
}
