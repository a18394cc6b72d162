"use client";

import { Slider } from "radix-ui";

interface StepSliderProps {
  label: string;
  steps: number[];
  /** Whether any whole number between the first and last step will do. */
  continuous: boolean;
  value: number[];
  disabled: boolean;
  onChange(value: number[]): void;
}

/** One thumb for each number in `value`. Steps are spaced evenly, whatever their sizes. */
export function StepSlider({
  label,
  steps,
  continuous,
  value,
  disabled,
  onChange,
}: StepSliderProps) {
  const [min = 0, max = 0] = continuous ? steps : [0, steps.length - 1];
  const nearest = (number: number) => {
    const distances = steps.map((step) => Math.abs(step - number));
    return distances.indexOf(Math.min(...distances));
  };
  const thumbs = value.map((number, index) => ({
    number,
    name: value.length === 2 ? `${label}, ${index ? "most" : "least"}` : `${label} ${index + 1}`,
  }));
  return (
    <div className="flex items-center gap-4">
      <Slider.Root
        {...{ min, max, disabled }}
        value={continuous ? value : value.map(nearest)}
        onValueChange={(places) =>
          onChange(continuous ? places : places.flatMap((place) => steps[place] ?? []))
        }
        className="relative flex h-9 flex-1 touch-none select-none items-center data-disabled:opacity-55"
      >
        <Slider.Track className="relative h-1.5 flex-1 rounded-full bg-line">
          <Slider.Range className="absolute h-full rounded-full bg-accent" />
        </Slider.Track>
        {thumbs.map(({ name, number }) => (
          <Slider.Thumb
            key={name}
            aria-label={name}
            aria-valuetext={String(number)}
            className="block size-4.5 rounded-full border-2 border-accent bg-surface shadow-card"
          />
        ))}
      </Slider.Root>
      <span className="min-w-16 text-right tabular-nums">{value.join(" to ")}</span>
    </div>
  );
}
