import type { Invocation } from "@/lib/cli/invocation";
import { invalidArguments } from "@/lib/cli/outcome";
import type { ServiceSettings } from "@/lib/control/base/context";

const LETS_ENCRYPT = "https://acme-v02.api.letsencrypt.org/directory";

export function readAcmeSettings(invocation: Invocation): ServiceSettings["acme"] {
  const email = invocation.parsed("acmeEmail", "an email address", (text) =>
    /^[^\s@,?]+@[^\s@,?]+\.[^\s@,?]+$/.test(text) ? text : undefined,
  );
  const directory = invocation.parsed("acmeDirectory", "an https:// URL", (text) =>
    text.startsWith("https://") && URL.canParse(text) ? text : undefined,
  );
  if (invocation.flag("acme")) return { directory: directory ?? LETS_ENCRYPT, email };
  if (email || directory) throw invalidArguments("--acme-email and --acme-directory need --acme.");
  return undefined;
}
