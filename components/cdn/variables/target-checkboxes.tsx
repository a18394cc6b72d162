import { Checkbox } from "@/components/ui/checkbox";
import { TARGETS, type Target } from "@/lib/control/cdn/variables/targets";
import { TARGET_NAMES } from "./target-names";

/** Each is submitted under its environment's name. All start ticked, unless `ticked` says which. */
export function TargetCheckboxes({
  ticked,
  onChange,
}: {
  ticked?: Target[];
  onChange?(ticked: Target[]): void;
}) {
  return (
    <fieldset>
      <legend className="mb-1.5 font-medium text-[13px]">Environments</legend>
      <div className="flex flex-wrap gap-x-5 gap-y-1">
        {TARGETS.map((target) => (
          <Checkbox
            key={target}
            label={TARGET_NAMES[target]}
            name={target}
            defaultChecked={ticked?.includes(target) ?? true}
            onChange={({ target: { checked } }) =>
              onChange?.(
                TARGETS.filter((name) => (name === target ? checked : ticked?.includes(name))),
              )
            }
          />
        ))}
      </div>
    </fieldset>
  );
}
