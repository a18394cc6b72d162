"use client";

import { advanceTimeAction } from "@/app/actions/billing";
import { useAction } from "@/components/hooks/use-action";
import { Button } from "@/components/ui/button";
import { Card, CardBody, CardFooter } from "@/components/ui/card";
import { formatSeconds } from "@/components/ui/format";
import { useRefusal } from "@/components/workspace/workspace";

const STEPS = { "10 seconds": 10, "1 minute": 60, "1 hour": 3600, "1 day": 86_400 };

interface ClockCardProps {
  teamId: string;
  /** Absent on a server without the test clock. */
  offsetMs?: number;
}

export function ClockCard({ teamId, offsetMs }: ClockCardProps) {
  const roleRefusal = useRefusal("clock:advance");
  const advance = useAction(advanceTimeAction, { toastErrors: true });
  const unavailable =
    offsetMs === undefined ? "Start Selvedge with --test-clock to use it." : undefined;
  const reading = offsetMs
    ? `It is ${formatSeconds(offsetMs / 1000)} ahead of real time.`
    : "It shows real time.";
  return (
    <Card
      title="Test clock"
      description="Ages every cached copy and moves billing time, for all teams on this server. It never goes back."
    >
      <CardBody className="flex flex-wrap gap-2">
        {Object.entries(STEPS).map(([label, seconds]) => (
          <Button
            key={label}
            size="sm"
            refusal={unavailable ?? roleRefusal}
            onClick={() => advance.run({ team: teamId, milliseconds: seconds * 1000 })}
          >
            Advance {label}
          </Button>
        ))}
      </CardBody>
      <CardFooter hint={<span role="status">{unavailable ?? reading}</span>} />
    </Card>
  );
}
