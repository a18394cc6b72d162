"use client";

import type { ReactNode } from "react";
import { type SettingsAction, useFollowing } from "@/components/hooks/use-following";
import { Button } from "./button";
import { Card, CardBody, CardFooter } from "./card";
import { cn } from "./cn";
import { CopyText } from "./code";
import { SubmissionNotice, SubmitButton } from "./conflict";
import { Form } from "./form";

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
  /** A function gets `touch`, for a button that fills in fields, which makes no change event. */
  children: ReactNode | ((touch: () => void) => ReactNode);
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
  const { touch, restart } = useFollowing(action);
  return (
    <Card {...heading}>
      <Form onSubmit={onSubmit} onChange={touch}>
        <CardBody className="flex flex-col gap-4">
          <fieldset
            key={action.round}
            disabled={Boolean(refusal)}
            className={cn("grid min-w-0 gap-4", !isWide && "max-w-2xl sm:grid-cols-2")}
          >
            {typeof children === "function" ? children(touch) : children}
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
