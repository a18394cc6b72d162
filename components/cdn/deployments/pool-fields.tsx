"use client";

import { Plus, X } from "lucide-react";
import { useState } from "react";
import { Button } from "@/components/ui/button";
import { Checkbox } from "@/components/ui/checkbox";
import { TextField } from "@/components/ui/field";
import { LIMITS } from "@/lib/protocol/limits";
import type { Pool } from "@/lib/protocol/origins/pool";

export type PoolValues = Pick<Pool, "origins" | "healthCheck">;

const ROWS = Array.from({ length: LIMITS.poolOrigins }, (_, index) => index);

/** The members whose errors `PoolFields` shows. */
export const POOL_FIELDS = [
  ...ROWS.flatMap((index) => [`origins.${index}.url`, `origins.${index}.weight`]),
  ...["path", "intervalSeconds", "status"].map((name) => `healthCheck.${name}`),
];

/** What a form with `PoolFields` has submitted. */
export function readPoolFields(values: Record<string, string>): PoolValues {
  const origins = ROWS.filter((index) => `url${index}` in values).map((index) => ({
    url: values[`url${index}`]?.trim() ?? "",
    weight: Number(values[`weight${index}`] || 1),
    standby: `standby${index}` in values,
  }));
  const { path, interval, status } = values;
  const healthCheck = path?.trim()
    ? {
        path: path.trim(),
        intervalSeconds: Number(interval || 10),
        status: status ? Number(status) : null,
      }
    : null;
  return { origins, healthCheck };
}

interface PoolFieldsProps {
  pool: PoolValues | null | undefined;
  errors: Record<string, string | undefined>;
}

function HealthCheckFields({ pool, errors }: PoolFieldsProps) {
  const check = pool?.healthCheck;
  const [isOn, setIsOn] = useState(Boolean(check));
  return (
    <div className="grid grid-cols-2 gap-3">
      <TextField
        label="Health check path (optional)"
        name="path"
        code
        className="col-span-2"
        placeholder="/health"
        defaultValue={check?.path}
        onChange={({ target }) => setIsOn(target.value.trim() !== "")}
        hint="Without one, an origin is passed over only once requests to it fail."
        error={errors["healthCheck.path"]}
      />
      {isOn && (
        <>
          <TextField
            label="Interval in seconds"
            name="interval"
            type="number"
            defaultValue={check?.intervalSeconds ?? 10}
            error={errors["healthCheck.intervalSeconds"]}
          />
          <TextField
            label="Expected status"
            name="status"
            type="number"
            placeholder="2xx or 3xx"
            defaultValue={check?.status ?? undefined}
            error={errors["healthCheck.status"]}
          />
        </>
      )}
    </div>
  );
}

/** One origin's URL, which grows into a pool, and the health check. */
export function PoolFields({ pool, errors }: PoolFieldsProps) {
  const blank = { url: "", weight: 1, standby: false };
  const [rows, setRows] = useState(() =>
    (pool?.origins.length ? pool.origins : [blank]).map((origin, key) => ({ ...origin, key })),
  );
  const isPool = rows.length > 1;
  const add = () => setRows([...rows, { ...blank, key: (rows.at(-1)?.key ?? 0) + 1 }]);
  return (
    <>
      <div className="flex flex-col gap-3">
        {rows.map(({ key, url, weight, standby }, index) => (
          <fieldset key={key} className="flex min-w-0 flex-wrap items-start gap-x-3 gap-y-2">
            <TextField
              label={isPool ? `Origin URL ${index + 1}` : "Origin URL"}
              name={`url${index}`}
              code
              inputMode="url"
              className="flex-1 basis-48 max-sm:basis-full"
              placeholder="http://localhost:3000"
              defaultValue={url}
              autoFocus={index > 0 && url === ""}
              error={errors[`origins.${index}.url`]}
            />
            {isPool && (
              <>
                <TextField
                  label="Weight"
                  name={`weight${index}`}
                  type="number"
                  className="w-18"
                  defaultValue={weight}
                  error={errors[`origins.${index}.weight`]}
                />
                <div className="mt-6.5 flex h-9 items-center gap-2">
                  <Checkbox label="Standby" name={`standby${index}`} defaultChecked={standby} />
                  <Button
                    variant="ghost"
                    size="icon"
                    aria-label={`Remove origin ${index + 1}`}
                    onClick={() => setRows(rows.toSpliced(index, 1))}
                  >
                    <X />
                  </Button>
                </div>
              </>
            )}
          </fieldset>
        ))}
        {rows.length < LIMITS.poolOrigins && (
          <Button size="sm" className="self-start" onClick={add}>
            <Plus /> Add an origin
          </Button>
        )}
      </div>
      <HealthCheckFields pool={pool} errors={errors} />
    </>
  );
}
