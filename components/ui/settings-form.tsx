"use client";

import { type ReactNode, useEffect, useEffectEvent, useState } from "react";
import type { Submission } from "@/components/hooks/use-edit";
import { useHold } from "@/components/hooks/use-redraw";
import { Button } from "./button";
import { Card, CardBody, CardFooter } from "./card";
import { cn } from "./cn";
import { CopyText } from "./code";
import { SubmissionNotice, SubmitButton } from "./conflict";
import { Form } from "./form";

/** A `useAction`, or a `useEdit` whose `seen` gives the fields their default values. */
interface SettingsAction extends Submission {
  result?: unknown;
  round?: number;
  version?: string;
  restart?(): void;
}

interface SettingsFormProps {
  title: string;
  description: ReactNode;
  /** The id of what is being edited, to copy. */
  id?: { text: string; label: string };
  /** Stands in the footer, if there is no id. */
  hint?: ReactNode;
  /** The fields take the card's width, one below another. */
  isWide?: boolean;
  refusal?: string;
  action: SettingsAction;
  onSubmit(values: Record<string, string>): void;
  children: ReactNode;
}

/** A card of fields with its own Save button. The fields follow a colleague's change until they are touched. */
export function SettingsForm({
  id,
  hint,
  isWide,
  refusal,
  action,
  onSubmit,
  children,
  ...heading
}: SettingsFormProps) {
  const { result, round, version } = action;
  const [isTouched, setTouched] = useState(false);
  const [shown, setShown] = useState(version);
  useHold("address", isTouched);
  useEffect(() => {
    if (result !== undefined) setTouched(false);
  }, [result]);
  function restart() {
    setTouched(false);
    setShown(version);
    action.restart?.();
  }
  const follow = useEffectEvent(restart);
  const isBehind = version !== shown && !isTouched && !action.pending;
  useEffect(() => {
    if (isBehind) follow();
  }, [isBehind]);

  return (
    <Card {...heading}>
      <Form onSubmit={onSubmit} onChange={() => setTouched(true)}>
        <CardBody className="flex flex-col gap-4">
          <fieldset
            key={round}
            disabled={Boolean(refusal)}
            className={cn("grid min-w-0 gap-4", !isWide && "max-w-2xl sm:grid-cols-2")}
          >
            {children}
          </fieldset>
          <SubmissionNotice {...action} />
        </CardBody>
        <CardFooter hint={id ? <CopyText {...id} /> : hint}>
          <div className="flex flex-wrap justify-end gap-2">
            {action.conflict && (
              <Button size="sm" onClick={restart}>
                Keep theirs
              </Button>
            )}
            <SubmitButton action={action} size="sm" refusal={refusal}>
              Save
            </SubmitButton>
          </div>
        </CardFooter>
      </Form>
    </Card>
  );
}
