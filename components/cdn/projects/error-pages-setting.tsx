"use client";

import { useState } from "react";
import { updateProjectAction } from "@/app/actions/projects";
import { useEdit } from "@/components/hooks/use-edit";
import { useSettled } from "@/components/hooks/use-settled";
import { announceLive } from "@/components/ui/announce-live";
import { SelectField, TextAreaField } from "@/components/ui/field";
import { formatBytes } from "@/components/ui/format";
import { SettingsForm } from "@/components/ui/settings-form";
import { useRefusal } from "@/components/workspace/workspace";
import type { Project } from "@/lib/control/cdn/projects/read-projects";
import type { EdgeErrorCode } from "@/lib/protocol/cache/edge-errors";
import {
  ERROR_PAGE_KEYS,
  type ErrorPageKey,
  type ErrorPages,
  fillPage,
  pageBytes,
} from "@/lib/protocol/cache/error-pages";
import { describeSettings } from "@/lib/protocol/cache/settings";
import { LIMITS } from "@/lib/protocol/limits";

/** When each page is shown, and an error to preview it with. */
const USES: Record<ErrorPageKey, [when: string, status: number, code: EdgeErrorCode]> = {
  "5xx": ["any failure", 502, "ROUTER_EXTERNAL_TARGET_CONNECTION_ERROR"],
  500: ["the edge failed", 500, "INTERNAL_UNEXPECTED_ERROR"],
  502: ["the origin is down", 502, "ROUTER_EXTERNAL_TARGET_CONNECTION_ERROR"],
  503: ["the site is overloaded", 503, "PROJECT_OVERLOADED"],
  504: ["the origin is too slow", 504, "ROUTER_EXTERNAL_TARGET_ERROR"],
  508: ["rewrites loop", 508, "INFINITE_LOOP_DETECTED"],
  "4xx": ["any refusal", 404, "NOT_FOUND"],
  400: ["a bad request", 400, "INVALID_REQUEST_PATH"],
  403: ["the firewall denies it", 403, "FIREWALL_DENIED"],
  404: ["no such file", 404, "NOT_FOUND"],
  405: ["a wrong method", 405, "INVALID_REQUEST_METHOD"],
  429: ["over a rate limit", 429, "RATE_LIMITED"],
};

/** The sandbox gives it no scripts and no origin. It inherits the dashboard's content policy, so it loads nothing from other hosts. */
function Preview({ html, status }: { html: string; status: ErrorPageKey }) {
  const [, shown, code] = USES[status];
  const page = useSettled(fillPage(html, { status: shown, code, requestId: "the-request-id" }));
  return (
    <div className="flex min-w-0 flex-col gap-1.5">
      <span className="font-medium text-[13px]">Preview</span>
      {page.trim() ? (
        <iframe
          key={page}
          title={`Preview of the ${status} page`}
          sandbox=""
          srcDoc={page}
          className="scheme-light min-h-48 w-full flex-1 rounded-md border bg-[#fff]"
        />
      ) : (
        <p className="grid min-h-24 flex-1 place-items-center rounded-md border border-dashed p-4 text-center text-muted">
          With no page for a status or its class, visitors get plain text.
        </p>
      )}
      <p className="text-[13px] text-muted">
        It runs no scripts, and loads nothing from your site.
      </p>
    </div>
  );
}

function PageFields({ start, error }: { start: ErrorPages; error?: string }) {
  const [pages, setPages] = useState(start);
  const [status, setStatus] = useState(ERROR_PAGE_KEYS.find((key) => start[key]) ?? "5xx");
  const kept = Object.entries(pages).filter(([, html]) => html?.trim());
  const used = formatBytes(pageBytes(kept.map(([, html]) => html).join("")));
  return (
    <div className="grid gap-4 sm:grid-cols-2">
      <input type="hidden" name="pages" value={JSON.stringify(Object.fromEntries(kept))} />
      <div className="flex min-w-0 flex-col gap-4">
        <SelectField
          label="Page for"
          value={status}
          onChange={({ target }) => setStatus(target.value as ErrorPageKey)}
        >
          {ERROR_PAGE_KEYS.map((key) => (
            <option key={key} value={key}>
              {`${key}: ${USES[key][0]}${pages[key]?.trim() ? " (has a page)" : ""}`}
            </option>
          ))}
        </SelectField>
        <TextAreaField
          label="HTML"
          rows={9}
          value={pages[status] ?? ""}
          onChange={({ target }) => setPages({ ...pages, [status]: target.value })}
          hint={`The pages take ${used} of ${formatBytes(LIMITS.errorPagesBytes)}. Empty one to remove it.`}
          error={error}
        />
      </div>
      <Preview html={pages[status] ?? ""} status={status} />
    </div>
  );
}

export function ErrorPagesSetting({ project }: { project: Project }) {
  const action = useEdit(updateProjectAction, {
    current: { errorPages: project.errorPages },
    describe: describeSettings,
    fields: ["errorPages"],
    onSuccess: (updated) => announceLive("Error pages saved", updated),
  });
  return (
    <SettingsForm
      title="Error pages"
      description="Your own HTML for the errors that the edge gives. Put styles and images in the page, since the origin may be down."
      hint={
        <span>
          <code>{"{{status}}"}</code>, <code>{"{{code}}"}</code> and <code>{"{{requestId}}"}</code>{" "}
          are filled in. An origin's own error pages pass unchanged.
        </span>
      }
      isWide
      refusal={useRefusal("project:write")}
      action={action}
      onSubmit={({ pages = "{}" }) =>
        action.save({ project: project.id }, { errorPages: JSON.parse(pages) })
      }
    >
      <PageFields start={action.seen?.errorPages ?? {}} error={action.errors.errorPages} />
    </SettingsForm>
  );
}
