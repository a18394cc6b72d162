import { Check, Minus } from "lucide-react";
import { Callout } from "@/components/ui/callout";
import { Card, CardBody } from "@/components/ui/card";
import { cn } from "@/components/ui/cn";
import type { RouteTest } from "@/lib/control/cdn/rules/test-request";
import { describeDestination } from "@/lib/protocol/routing/describe";
import type { Step } from "@/lib/protocol/routing/resolution";
import { Captures } from "./captures";

const LAYER_NAMES = {
  domain: "Domain",
  redirects: "Bulk redirects",
  rules: "Rule",
  deployment: "vercel.json",
};

function Message({ title, lines }: { title: string; lines: string[] }) {
  return (
    <div className="min-w-0 flex-1 basis-72">
      <h3 className="mb-1.5 font-medium text-[13px]">{title}</h3>
      <pre className="wrap-anywhere whitespace-pre-wrap rounded-md border bg-canvas p-3 text-xs leading-5">
        {lines.join("\n")}
      </pre>
    </div>
  );
}

function StepRow({ layer, name, matched, note, captures }: Step) {
  const Icon = matched ? Check : Minus;
  return (
    <li className="flex gap-3 border-t px-5 py-2.5">
      <Icon
        role="img"
        aria-label={matched ? "Matched" : "Did not match"}
        className={cn("mt-0.5 size-4 shrink-0", matched ? "text-good" : "text-muted")}
      />
      <div className="grid min-w-0 flex-1 gap-x-4 md:grid-cols-[7rem_2fr_3fr]">
        <span className="text-[13px] text-muted">{LAYER_NAMES[layer]}</span>
        <span
          className={cn(
            "wrap-anywhere",
            matched ? "font-medium" : "text-muted",
            layer !== "rules" && "font-mono text-xs leading-5",
          )}
        >
          {name}
        </span>
        <div className={cn("wrap-anywhere text-[13px]", !matched && "text-muted")}>
          {note}
          <Captures captures={captures} />
        </div>
      </div>
    </li>
  );
}

function headerLines(headers: Record<string, string>): string[] {
  return Object.entries(headers).map(([name, value]) => `${name}: ${value}`);
}

export function TestResult({ test }: { test: RouteTest }) {
  const { steps, destination, request, responseHeaders, removedHeaders, cacheable } = test;
  const status =
    "status" in destination ? destination.status : destination.kind === "missing" ? 404 : undefined;
  const response = [
    status ? `Status ${status}` : "Status and headers from the origin",
    ...headerLines(responseHeaders),
    ...removedHeaders
      .filter((name) => !(name in responseHeaders))
      .map((name) => `${name} is removed`),
    ...(cacheable ? [] : ["The cache is skipped"]),
  ];
  return (
    <>
      {test.notes.map((note) => (
        <Callout key={note} tone="warn">
          {note}
        </Callout>
      ))}
      <Card
        title="Result"
        description={
          <span className="wrap-anywhere text-ink">
            {describeDestination(destination, request?.url)}
          </span>
        }
      >
        {destination.kind !== "refused" && (
          <CardBody className="flex flex-wrap gap-4">
            {request && (
              <Message
                title="Final request"
                lines={[`${request.method} ${request.url}`, ...headerLines(request.headers)]}
              />
            )}
            <Message title="Final response" lines={response} />
          </CardBody>
        )}
      </Card>
      <Card title="Steps" description="In the order in which the edge takes them.">
        <ol>
          {steps.map((step, index) => (
            <StepRow key={index} {...step} />
          ))}
        </ol>
      </Card>
    </>
  );
}
