"use client";

import { useMutation } from "@tanstack/react-query";
import { useEffect, useRef, useState } from "react";
import type { ImportSummary } from "@/lib/protocol/redirects/views";

interface Upload {
  file: File;
  overwrite: boolean;
}

type Answer = { summary?: ImportSummary; error?: { message: string } } | null;

/** Sends a file to be imported, or with `dryRun` only checked. `fetch` cannot report an upload's progress. */
export function useUpload(projectId: string, dryRun: boolean) {
  const [sentShare, setSentShare] = useState(0);
  const running = useRef<XMLHttpRequest>(null);
  useEffect(() => () => running.current?.abort(), []);

  const mutation = useMutation({
    mutationFn: ({ file, overwrite }: Upload) =>
      new Promise<ImportSummary>((resolve, reject) => {
        running.current?.abort();
        setSentShare(0);
        const request = new XMLHttpRequest();
        running.current = request;
        const query = new URLSearchParams({
          fileName: file.name,
          overwrite: `${overwrite}`,
          dryRun: `${dryRun}`,
        });
        request.open("POST", `/api/selvedge/projects/${projectId}/redirects/import?${query}`);
        request.responseType = "json";
        request.upload.onprogress = ({ loaded, total }) => setSentShare(loaded / total);
        request.onloadend = () => {
          const answer: Answer = request.response;
          if (answer?.summary) return resolve(answer.summary);
          const fallback =
            "The upload failed. If the file has changed since you chose it, choose it again.";
          reject(new Error(answer?.error?.message ?? fallback));
        };
        request.send(file);
      }),
  });
  return { ...mutation, sentShare };
}
