"use client";

import { TriangleAlert } from "lucide-react";
import type { ComponentProps } from "react";
import type { Conflict, Submission } from "@/components/hooks/use-edit";
import { Button } from "./button";
import { Callout } from "./callout";
import { cn } from "./cn";

export const takeFocus = (element: HTMLElement | null) => element?.focus();

/** A colleague's version beside the person's own, both whole. */
export function ConflictView({ message, theirs, mine, isEdit }: Conflict) {
  const isAlike = (label: string) => theirs[label] === mine[label];
  // What differs comes first, since a long record scrolls.
  const labels = Object.keys({ ...mine, ...theirs }).toSorted(
    (a, b) => Number(isAlike(a)) - Number(isAlike(b)),
  );
  const cell = "wrap-anywhere whitespace-pre-line py-1 pl-3 text-left align-top";
  return (
    <section
      role="alert"
      aria-label="Conflict"
      // A second Enter then lands here, and presses nothing.
      ref={takeFocus}
      tabIndex={-1}
      className="rounded-md border border-warn/30 bg-warn-wash/60 px-3 py-2.5 text-[13px] outline-none"
    >
      <p className="wrap-anywhere flex gap-2.5 font-medium text-warn">
        <TriangleAlert className="mt-0.5 size-4 shrink-0" />
        {message} Nothing has been {isEdit ? "saved" : "done"}.
      </p>
      {labels.length > 0 && (
        <table className="mt-1.5 w-full table-fixed">
          <thead className="text-muted">
            <tr>
              <td className="w-22 sm:w-28" />
              <th className={cn(cell, "font-medium")}>Theirs</th>
              <th className={cn(cell, "font-medium")}>{isEdit ? "Yours" : "You saw"}</th>
            </tr>
          </thead>
          <tbody>
            {labels.map((label) => {
              const look = cn(cell, isAlike(label) ? "text-muted" : "font-medium");
              return (
                <tr key={label} className="border-warn/20 border-t">
                  <th scope="row" className={cn(cell, "pl-0 font-normal text-muted")}>
                    {label}
                  </th>
                  <td className={look}>{theirs[label] || "None"}</td>
                  <td className={look}>{mine[label] || "None"}</td>
                </tr>
              );
            })}
          </tbody>
        </table>
      )}
    </section>
  );
}

/** Why a submission did not go through: its conflict, and any error that belongs to no field. */
export function SubmissionNotice({ conflict, formError }: Submission) {
  return (
    <>
      {formError && <Callout tone="bad">{formError}</Callout>}
      {conflict && <ConflictView {...conflict} />}
    </>
  );
}

/** A form's main button. After a conflict it gives way to one that Enter in a field cannot press. */
export function SubmitButton({
  action: { pending, conflict },
  children,
  ...button
}: { action: Submission } & ComponentProps<typeof Button>) {
  if (!conflict) {
    return (
      <Button key="submit" type="submit" variant="primary" pending={pending} {...button}>
        {children}
      </Button>
    );
  }
  return (
    <Button
      key="overrule"
      pending={pending}
      {...button}
      variant="danger"
      onClick={({ currentTarget }) => {
        conflict.accept();
        currentTarget.form?.requestSubmit();
      }}
    >
      {conflict.isEdit ? "Replace their version" : <>{children} anyway</>}
    </Button>
  );
}
