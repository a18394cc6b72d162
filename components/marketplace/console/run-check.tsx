"use client";

import { Play } from "lucide-react";
import { type ReactNode, useState } from "react";
import { checkIntegrationAction } from "@/app/actions/console";
import { useAction } from "@/components/hooks/use-action";
import { Button } from "@/components/ui/button";
import { Callout } from "@/components/ui/callout";
import { Card, CardBody } from "@/components/ui/card";
import { TextField } from "@/components/ui/field";
import { Form } from "@/components/ui/form";

const SETTING = "metadata.";

/** The card that starts a check. It asks for any setting whose value the check could not make up. */
export function RunCheck({ integration, children }: { integration: string; children: ReactNode }) {
  const [answered, setAnswered] = useState<string[]>([]);
  const action = useAction(checkIntegrationAction);
  const refused = Object.keys(action.errors)
    .filter((name) => name.startsWith(SETTING))
    .map((name) => name.slice(SETTING.length));
  const asked = [...new Set([...answered, ...refused])];
  const start = (
    <Button type="submit" variant="primary" pending={action.pending}>
      <Play /> {action.pending ? "Checking…" : "Run check"}
    </Button>
  );
  return (
    <Form
      onSubmit={(metadata) => {
        setAnswered(asked);
        action.run({ integration, metadata });
      }}
    >
      <Card
        title="Contract check"
        description="Installs, provisions, buys credit and uninstalls as a throwaway team, repeats requests, and sends tokens that must be refused. Nothing is charged."
        action={start}
      >
        <CardBody className="flex flex-col gap-4 empty:hidden">
          {asked.map((key) => (
            <TextField
              key={key}
              label={`A value for the setting ${key}`}
              name={key}
              code
              className="max-w-sm"
              error={action.errors[SETTING + key]}
            />
          ))}
          {action.formError && refused.length === 0 && (
            <Callout tone="bad">{action.formError}</Callout>
          )}
        </CardBody>
        {children}
      </Card>
    </Form>
  );
}
