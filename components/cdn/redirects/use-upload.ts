"use client";

import { useMutation } from "@tanstack/react-query";
import { useEffect, useRef, useState } from "react";
import { toast } from "sonner";
import { ApiError, forPeople } from "@/components/hooks/fetch-api";
import type { Failure } from "@/lib/control/http/failure";
import type { ImportSummary, ReadOptions } from "@/lib/protocol/redirects/import-report";

export interface Upload extends ReadOptions {
  file: File;
  overwrite: boolean;
  versionId?: string;
}

type Answer = { summary?: ImportSummary; error?: Failure } | null;

const NO_ANSWER: Failure = {
  code: "unreachable",
  message:
    "The upload failed. Check your connection and try again. If the file has changed since you chose it, choose it again.",
};

/** Sends a file to be imported, or with no `onStaged` only checked. `fetch` cannot report an upload's progress. */
export function useUpload(projectId: string, onStaged?: (summary: ImportSummary) => void) {
  const dryRun = !onStaged;
  const isMounted = useRef(false);
  const [sentShare, setSentShare] = useState(0);
  const running = useRef<XMLHttpRequest>(null);
  // Closing the dialog ends a check, and lets an import finish.
  useEffect(() => {
    isMounted.current = true;
    return () => {
      isMounted.current = false;
      if (dryRun) running.current?.abort();
    };
  }, [dryRun]);

  const mutation = useMutation<ImportSummary, ApiError, Upload>({
    mutationFn: ({ file, ...options }) =>
      new Promise((resolve, reject) => {
        running.current?.abort();
        setSentShare(0);
        const request = new XMLHttpRequest();
        running.current = request;
        const query = new URLSearchParams({ fileName: file.name, dryRun: `${dryRun}` });
        for (const [name, value] of Object.entries(options))
          if (value !== undefined) query.set(name, `${value}`);
        request.open("POST", `/api/selvedge/projects/${projectId}/redirects/import?${query}`);
        request.responseType = "json";
        request.upload.onprogress = ({ loaded, total }) => setSentShare(loaded / total);
        request.onloadend = () => {
          const answer: Answer = request.response;
          if (answer?.summary) resolve(answer.summary);
          else reject(new ApiError(forPeople(answer?.error ?? NO_ANSWER)));
        };
        request.send(file);
      }),
    onSuccess: onStaged,
    onError: ({ message }) => dryRun || isMounted.current || toast.error(message),
  });
  return { ...mutation, sentShare };
}
