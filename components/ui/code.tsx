"use client";

import { Check, Copy } from "lucide-react";
import { useEffect, useState } from "react";
import { toast } from "sonner";
import { Button } from "./button";

const COPIED_MS = 1500;

/** `label` names the thing copied, as in "the token". */
export function CopyButton({ text, label }: { text: string; label: string }) {
  const [copied, setCopied] = useState(false);
  useEffect(() => {
    const timer = copied ? setTimeout(setCopied, COPIED_MS, false) : undefined;
    return () => clearTimeout(timer);
  }, [copied]);

  async function copy() {
    try {
      await navigator.clipboard.writeText(text);
      setCopied(true);
    } catch {
      toast.error(
        "The browser allows copying only on https or localhost. Select the text instead.",
      );
    }
  }

  return (
    <Button
      variant="ghost"
      size="icon"
      aria-label={copied ? "Copied" : `Copy ${label}`}
      onClick={copy}
      className="relative z-10 size-6 [&_svg]:size-3.5"
    >
      {copied ? <Check className="text-good" /> : <Copy />}
    </Button>
  );
}

/** An id, path or URL on one line, with a button to copy it. */
export function CopyText({ text, label, href }: { text: string; label: string; href?: string }) {
  const code = (
    <code title={text} className="text-[13px]">
      {text}
    </code>
  );
  return (
    <span className="flex min-w-0 items-center gap-1">
      {href ? (
        <a
          href={href}
          target="_blank"
          rel="noreferrer"
          className="relative z-10 truncate rounded-sm underline-offset-4 hover:underline"
        >
          {code}
        </a>
      ) : (
        <span className="truncate">{code}</span>
      )}
      <CopyButton text={text} label={label} />
    </span>
  );
}

/** A command or a secret, shown whole. */
export function CodeBlock({ text, label }: { text: string; label: string }) {
  return (
    <div className="flex items-start justify-between gap-2 rounded-md border bg-canvas py-1.5 pr-1.5 pl-3 text-left">
      <code className="wrap-anywhere min-w-0 whitespace-pre-wrap text-[13px] text-ink leading-6">
        {text}
      </code>
      <CopyButton text={text} label={label} />
    </div>
  );
}
