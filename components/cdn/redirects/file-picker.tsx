"use client";

import { FileUp } from "lucide-react";
import { formatBytes } from "@/components/ui/format";

/** The input covers the whole area, so the browser takes both clicks and dropped files. It takes any name, since `_redirects` has no extension. */
export function FilePicker({
  file,
  format,
  onPick,
}: {
  file?: File;
  format?: string;
  onPick(file: File): void;
}) {
  return (
    <div className="relative flex items-center gap-3 rounded-md border border-line-strong border-dashed bg-canvas p-4 outline-accent hover:bg-wash has-focus-visible:outline-2">
      <FileUp className="size-5 shrink-0 text-muted" />
      <div className="min-w-0">
        <p className="truncate font-medium">{file?.name ?? "Choose a file, or drop it here"}</p>
        <p className="text-[13px] text-muted">
          {file
            ? [format, formatBytes(file.size)].filter(Boolean).join(" · ")
            : "CSV or JSON of up to a million rows, or a file from WordPress Redirection, Shopify, Netlify or Cloudflare"}
        </p>
      </div>
      <input
        type="file"
        aria-label="File of redirects"
        className="absolute inset-0 size-full cursor-pointer opacity-0"
        onChange={({ target }) => {
          const picked = target.files?.[0];
          // Otherwise choosing the same file again, once it is mended, would raise no event.
          target.value = "";
          if (picked) onPick(picked);
        }}
      />
    </div>
  );
}
