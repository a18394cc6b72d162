"use client";

import type { ComponentProps } from "react";
import { announceLive } from "@/components/ui/announce-live";
import { ConfirmButton, type Question } from "@/components/ui/confirm-button";

export interface Change<
  Result extends { pending: string[] } = { pending: string[] },
  Values = object,
> extends Omit<Question<Result, Values>, "onDone"> {
  /** Announced once the change is live. */
  done: string;
  onDone?(result: Result): void;
}

/** A button that asks before it makes a change that visitors will see. It is destructive only if it says so. */
export function ConfirmChange<Result extends { pending: string[] }, Values extends object>({
  change: { done, onDone, destructive = false, ...question },
  ...button
}: { change: Change<Result, Values> } & Omit<ComponentProps<typeof ConfirmButton>, "question">) {
  const announce = (result: Result) => {
    announceLive(done, result);
    onDone?.(result);
  };
  return <ConfirmButton {...button} question={{ ...question, destructive, onDone: announce }} />;
}
