"use client";

import { CornerDownLeft } from "lucide-react";
import { type KeyboardEvent, useRef, useState } from "react";
import { flushSync } from "react-dom";
import { useAction } from "@/components/hooks/use-action";
import { ProviderFeedback } from "@/components/marketplace/provider-feedback";
import { useTeamRoute } from "@/components/marketplace/use-team-route";
import { Button } from "@/components/ui/button";
import { Card } from "@/components/ui/card";
import { Checkbox } from "@/components/ui/checkbox";
import { TextAreaField } from "@/components/ui/field";
import { Form } from "@/components/ui/form";
import { useRefusal } from "@/components/workspace/workspace";
import type { Block } from "@/lib/control/marketplace/contract/blocks";
import type { Resource } from "@/lib/control/marketplace/model/resource";
import { Blocks } from "./blocks";

interface Entry {
  number: number;
  input: string;
  blocks: Block[];
}

export function Repl({ resource }: { resource: Resource }) {
  const provider = resource.integration.name;
  const refusal = useRefusal("integration:install");
  const log = useRef<HTMLDivElement>(null);
  const [entries, setEntries] = useState<Entry[]>([]);
  const [input, setInput] = useState("");
  const [readOnly, setReadOnly] = useState(true);
  const [recalled, setRecalled] = useState(0);
  const action = useAction(useTeamRoute<{ blocks: Block[] }>(`/resources/${resource.id}/repl`), {
    fields: ["input"],
    refresh: false,
    onSuccess({ blocks }) {
      flushSync(() => setEntries((all) => [...all, { number: all.length, input, blocks }]));
      log.current?.scrollTo({ top: log.current.scrollHeight });
      setInput("");
      setRecalled(0);
    },
  });
  const run = () => action.run({ input, readOnly });

  function onKeyDown(event: KeyboardEvent) {
    if (action.pending || event.nativeEvent.isComposing) return;
    if (event.key === "Enter" && !event.shiftKey) {
      event.preventDefault();
      return run();
    }
    const textAt = (back: number) => (back === 0 ? "" : entries[entries.length - back]?.input);
    const back = recalled + ({ ArrowUp: 1, ArrowDown: -1 }[event.key] ?? 0);
    const text = textAt(back);
    // What has been typed is never replaced.
    if (back === recalled || text === undefined || input !== textAt(recalled)) return;
    event.preventDefault();
    setRecalled(back);
    setInput(text);
  }

  return (
    <Card
      title="REPL"
      description={`${provider} runs each command against ${resource.name}, as you.`}
      action={
        <Checkbox
          label="Read only"
          checked={readOnly}
          onChange={(event) => setReadOnly(event.target.checked)}
        />
      }
    >
      <div
        ref={log}
        role="log"
        aria-label="Output"
        // biome-ignore lint/a11y/noNoninteractiveTabindex: it scrolls, so the keyboard must reach it.
        tabIndex={0}
        className="flex h-80 flex-col gap-4 overflow-auto border-y bg-canvas px-5 py-4 font-mono text-[13px] -outline-offset-2"
      >
        {entries.length === 0 && (
          <p className="text-muted">
            Enter runs a command, Shift+Enter adds a line, and ↑ brings back the last.
          </p>
        )}
        {entries.map((entry) => (
          <div key={entry.number} className="flex flex-col gap-1.5">
            <p className="wrap-anywhere whitespace-pre-wrap text-muted">› {entry.input}</p>
            <Blocks blocks={entry.blocks} />
          </div>
        ))}
      </div>
      <Form onSubmit={run} className="flex flex-col gap-3 p-5">
        <div className="flex items-start gap-2">
          <TextAreaField
            label="Command"
            hideLabel
            className="flex-1"
            rows={Math.min(input.split("\n").length, 8)}
            placeholder="Command"
            disabled={Boolean(refusal)}
            readOnly={action.pending}
            value={input}
            onChange={(event) => setInput(event.target.value)}
            onKeyDown={onKeyDown}
            error={action.errors.input}
          />
          <Button type="submit" variant="primary" refusal={refusal} pending={action.pending}>
            <CornerDownLeft /> Run
          </Button>
        </div>
        <ProviderFeedback provider={provider} action={action} />
      </Form>
    </Card>
  );
}
