"use client";

import { useQuery } from "@tanstack/react-query";
import { Check, X } from "lucide-react";
import { type ReactNode, useEffect, useState } from "react";
import { fetchApi } from "@/components/hooks/fetch-api";
import { useRedraw } from "@/components/hooks/use-redraw";
import { Button } from "@/components/ui/button";
import { Card } from "@/components/ui/card";
import { cn } from "@/components/ui/cn";
import type { FirstSteps } from "@/lib/control/cdn/traffic/read-first-steps";
import { rememberDismissal } from "./dismissal";
import { type Site, STEPS, StepGuide } from "./step-guide";

const POLL_MS = 2000;

const nextOf = (steps: FirstSteps) => STEPS.find(([step]) => !steps[step])?.[0];

function Steps({ initial, onDismiss, ...site }: Site & { initial: FirstSteps; onDismiss(): void }) {
  const { id, production } = site.project;
  const redraw = useRedraw();
  const { data } = useQuery({
    queryKey: ["first-steps", id],
    queryFn: () => fetchApi<FirstSteps>(`/projects/${id}/first-steps`),
    initialData: initial,
    refetchInterval: ({ state }) => (state.data && !nextOf(state.data) ? false : POLL_MS),
    gcTime: 0,
  });
  // A deployment from a terminal changes the rest of the page too.
  const isPageBehind = data.deployed && !production;
  useEffect(() => {
    if (isPageBehind) redraw();
  }, [isPageBehind, redraw]);

  const steps = { ...data, deployed: Boolean(production) };
  const next = nextOf(steps);
  const doneCount = STEPS.filter(([step]) => steps[step]).length;
  return (
    <Card className="relative">
      <section aria-label="Get started">
        <div className="flex items-baseline gap-3 px-5 pt-4 pr-14">
          <h2 className="font-medium text-[15px]">Get started</h2>
          <p role="status" className="text-[13px] text-muted tabular-nums">
            {doneCount} of {STEPS.length} done
          </p>
        </div>
        <div className="grid gap-x-8 gap-y-4 px-5 pt-3 pb-5 md:grid-cols-[12rem_1fr]">
          <ol className="-mx-2">
            {STEPS.map(([step, title], index) => (
              <li
                key={step}
                aria-current={step === next ? "step" : undefined}
                className="flex h-8 items-center gap-2.5 rounded-md px-2 text-muted aria-[current]:bg-wash aria-[current]:font-medium aria-[current]:text-ink"
              >
                <span
                  aria-hidden
                  className={cn(
                    "grid size-5 place-items-center rounded-full text-[11px] tabular-nums",
                    steps[step] ? "bg-good-wash text-good" : "border border-line-strong",
                  )}
                >
                  {steps[step] ? <Check className="size-3" strokeWidth={3} /> : index + 1}
                </span>
                {title}
                {steps[step] && <span className="sr-only">, done</span>}
              </li>
            ))}
          </ol>
          <div className="flex min-w-0 flex-col gap-3 text-muted md:pt-1.5">
            {next ? (
              <StepGuide step={next} obstacle={steps.explanation} {...site} />
            ) : (
              <p>
                The site is cached, and you can purge it. From here, add a domain, write routing
                rules, or see under Advice what else could be cached. This list will not show again.
              </p>
            )}
          </div>
        </div>
        <Button
          variant="ghost"
          size="icon"
          aria-label="Dismiss the checklist"
          className="absolute top-3.5 right-4"
          onClick={onDismiss}
        >
          <X />
        </Button>
      </section>
    </Card>
  );
}

/**
 * Leads a project to its first HIT and first purge. With no `steps`, or none left as the page
 * opens, it shows its children in its place.
 */
export function Checklist({
  steps,
  children,
  ...site
}: Site & { steps?: FirstSteps; children: ReactNode }) {
  const redraw = useRedraw();
  const [isShown, setShown] = useState(() => Boolean(steps && nextOf(steps)));
  if (!isShown || !steps) return children;
  function dismiss() {
    rememberDismissal(site.project.id);
    setShown(false);
    // Without a redraw, the Back button would show the checklist again.
    redraw();
  }
  return <Steps initial={steps} onDismiss={dismiss} {...site} />;
}
