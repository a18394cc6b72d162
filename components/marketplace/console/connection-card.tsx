import { Card, CardBody, CardFooter } from "@/components/ui/card";
import { CopyText } from "@/components/ui/code";
import { Fact, Facts } from "@/components/ui/facts";
import type { Integration } from "@/lib/control/marketplace/model/integration";
import { RotateSecretButton } from "./client-secret";

/** What the provider's server must be told. `url` is Selvedge's. */
export function ConnectionCard({ integration, url }: { integration: Integration; url: string }) {
  const facts = [
    ["Client id and token audience", "the client id", integration.id],
    ["Token issuer", "the issuer", integration.issuer ?? url],
    ["API base", "the API base", url],
    ["Signing keys", "the keys' URL", `${url}/.well-known/jwks`],
  ] as const;
  return (
    <Card
      title="Connect the provider"
      description="What its server needs to verify Selvedge's calls, and to call back."
    >
      <CardBody>
        <Facts className="max-sm:grid-cols-1">
          {facts.map(([label, name, text]) => (
            <Fact key={label} label={label}>
              <CopyText text={text} label={name} />
            </Fact>
          ))}
          <Fact label="Client secret">
            <span className="mr-2 text-muted">Shown only when it is made</span>
            <RotateSecretButton id={integration.id} secretRotatedAt={integration.secretRotatedAt} />
          </Fact>
          <Fact label="Calls go to">
            <CopyText text={integration.baseUrl} label="the base URL" />
          </Fact>
        </Facts>
      </CardBody>
      <CardFooter
        hint={
          <>
            With Vercel's issuer in Settings, a Node provider written for Vercel runs unchanged
            under <code className="text-ink">selvedge run --provider -- npm run dev</code>.
          </>
        }
      />
    </Card>
  );
}
