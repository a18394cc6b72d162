"use client";

import { Play } from "lucide-react";
import { useState } from "react";
import { routeAction } from "@/components/hooks/fetch-api";
import { useAction } from "@/components/hooks/use-action";
import { useUrlState } from "@/components/hooks/use-url-state";
import { Button } from "@/components/ui/button";
import { Callout } from "@/components/ui/callout";
import { Card, CardBody } from "@/components/ui/card";
import { Checkbox } from "@/components/ui/checkbox";
import { Choices } from "@/components/ui/choices";
import { SelectField, TextAreaField, TextField } from "@/components/ui/field";
import { Form } from "@/components/ui/form";
import type { RouteTest } from "@/lib/control/cdn/rules/test-request";
import { regionLocation } from "@/lib/protocol/regions/regions";
import { TestResult } from "./test-result";

export function RuleTester({ projectId, regions }: { projectId: string; regions: string[] }) {
  const [url, setUrl] = useUrlState("url");
  const [version, setVersion] = useState<"staged" | "live">("staged");
  const { run, pending, result, errors, formError } = useAction(
    routeAction<RouteTest>(`/projects/${projectId}/routes/test`),
    {
      fields: ["url", "headers", "cookies"],
      refresh: false,
    },
  );
  return (
    <>
      <Card
        title="Test a request"
        description="It runs through the edge's own matcher. Nothing is fetched or cached."
      >
        <Form
          onSubmit={(values) => {
            setUrl(values.url || null);
            run({ ...values, version });
          }}
        >
          <CardBody className="grid gap-4 sm:grid-cols-2">
            <div className="col-span-full flex items-start gap-2">
              <TextField
                label="URL"
                hideLabel
                name="url"
                code
                placeholder="/blog/hello?page=2"
                defaultValue={url ?? ""}
                error={errors.url}
                className="flex-1"
              />
              <Button type="submit" variant="primary" pending={pending}>
                <Play /> Test
              </Button>
            </div>
            <TextAreaField
              label="Headers"
              name="headers"
              rows={2}
              placeholder="Accept-Language: de"
              error={errors.headers}
            />
            <TextAreaField
              label="Cookies"
              name="cookies"
              rows={2}
              placeholder="beta=1; plan=pro"
              error={errors.cookies}
            />
            <Choices
              label="Version"
              value={version}
              onChange={setVersion}
              choices={[
                { value: "staged", label: "With staged rules" },
                { value: "live", label: "Live" },
              ]}
            />
            <SelectField label="Simulated location" name="region">
              <option value="">None</option>
              {regions.filter(regionLocation).map((region) => (
                <option key={region} value={region}>
                  {regionLocation(region)?.city} ({region})
                </option>
              ))}
            </SelectField>
            <div className="col-span-full">
              <Checkbox
                label="Include staged bulk redirects, which are published apart"
                name="redirects"
                value="staged"
              />
            </div>
            {formError && (
              <div className="col-span-full">
                <Callout tone="bad">{formError}</Callout>
              </div>
            )}
          </CardBody>
        </Form>
      </Card>
      {result && <TestResult test={result} />}
    </>
  );
}
