/** `development` is a developer's machine. It has a Runtime Cache, and no deployments. */
export const APP_ENVIRONMENTS = ["production", "preview", "development"] as const;
export type AppEnvironment = (typeof APP_ENVIRONMENTS)[number];
