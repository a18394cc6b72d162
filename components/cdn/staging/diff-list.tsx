import type { ReactNode } from "react";
import { cn } from "@/components/ui/cn";
import { type CHANGE_NAMES, ChangeBadge, ChangedBy } from "@/components/ui/staging";
import type { Author } from "@/lib/protocol/staging/authors";

const LINE_STYLES = {
  "+": "bg-good-wash text-good",
  "-": "bg-bad-wash text-bad",
  " ": "text-muted",
};

type Line = { sign: keyof typeof LINE_STYLES; text: string };

interface DiffItemProps {
  action: keyof typeof CHANGE_NAMES;
  name: string;
  /** What the lines do not show, such as a move. */
  note?: string;
  authors?: Author[];
  /** What it is, or what it was if it is removed. */
  lines: string[];
  /** What it was, if it is changed. */
  before?: string[];
  control?: ReactNode;
}

function diffLines({ action, lines, before = lines }: DiffItemProps): Line[] {
  if (action !== "~") return lines.map((text) => ({ sign: action, text }));
  const removed = before.flatMap((text, at) =>
    lines.includes(text) ? [] : [{ sign: "-" as const, text, at: at - 0.5 }],
  );
  const kept = lines.map((text, at) => ({
    sign: before.includes(text) ? (" " as const) : ("+" as const),
    text,
    at,
  }));
  return [...removed, ...kept].sort((a, b) => a.at - b.at);
}

export function DiffList({ children }: { children: ReactNode }) {
  return (
    <ul aria-label="Changes" className="flex flex-col gap-3">
      {children}
    </ul>
  );
}

/** One thing that has changed, with its lines. */
export function DiffItem(props: DiffItemProps) {
  const { action, name, note, authors, control } = props;
  const lines = new Map(diffLines(props).map(({ sign, text }) => [`${sign} ${text}`, sign]));
  return (
    <li className="overflow-hidden rounded-md border bg-surface">
      <div className="flex min-h-11 flex-wrap items-center gap-x-2.5 py-1.5 pr-2 pl-3">
        <ChangeBadge action={action} />
        <span className="wrap-anywhere min-w-0 font-medium">{name}</span>
        <span className="wrap-anywhere mr-auto min-w-0 text-[13px] text-muted">
          {note} <ChangedBy authors={authors} />
        </span>
        {control}
      </div>
      <pre className="wrap-anywhere whitespace-pre-wrap border-t text-xs leading-6 empty:hidden">
        {[...lines].map(([text, sign]) => (
          <span key={text} className={cn("block px-3", LINE_STYLES[sign])}>
            {text}
          </span>
        ))}
      </pre>
    </li>
  );
}
