import { CircleAlert, Info, TriangleAlert } from "lucide-react";
import type { ReactNode } from "react";
import { TONES } from "./badge";
import { cn } from "./cn";

const ICONS = { neutral: Info, warn: TriangleAlert, bad: CircleAlert };

export function Callout({
  tone = "neutral",
  children,
}: {
  tone?: keyof typeof ICONS;
  children: ReactNode;
}) {
  const Icon = ICONS[tone];
  return (
    <div
      role={tone === "bad" ? "alert" : "note"}
      className={cn("flex gap-2.5 rounded-md px-3 py-2.5 text-[13px] leading-5", TONES[tone])}
    >
      <Icon className="mt-0.5 size-4 shrink-0" />
      <div className="wrap-anywhere min-w-0">{children}</div>
    </div>
  );
}
