import { CircleCheck, CircleMinus, CircleX, type LucideIcon, TriangleAlert } from "lucide-react";
import { Badge, type Tone } from "@/components/ui/badge";
import type { LoggedCall } from "@/lib/control/marketplace/log/read-calls";
import type { Result } from "@/lib/protocol/api/check-report";

const LOOKS: Record<Result, { word: string; tone: Tone; icon: LucideIcon }> = {
  fail: { word: "Failed", tone: "bad", icon: CircleX },
  warn: { word: "Warning", tone: "warn", icon: TriangleAlert },
  pass: { word: "Passed", tone: "good", icon: CircleCheck },
  skip: { word: "Skipped", tone: "neutral", icon: CircleMinus },
};

/** How a call, or a step of the check, stands against the contract. */
export function ResultBadge({ result }: { result: Result }) {
  const { word, tone, icon: Icon } = LOOKS[result];
  return (
    <Badge tone={tone}>
      <Icon />
      {word}
    </Badge>
  );
}

export function resultOf({ ok, warnings }: LoggedCall): Result {
  if (!ok) return "fail";
  return warnings.length > 0 ? "warn" : "pass";
}

/** A remark whose `backticks` mark code. */
export function Remark({ text }: { text: string }) {
  return [...text.matchAll(/`([^`]+)`|[^`]+|`/g)].map(({ 0: whole, 1: code, index }) =>
    code ? (
      <code key={index} className="text-[0.95em]">
        {code}
      </code>
    ) : (
      whole
    ),
  );
}
