/** The environments that a variable can be for. `development` is only ever pulled to a developer's machine. */
export const TARGETS = ["production", "preview", "development"] as const;
export type Target = (typeof TARGETS)[number];
