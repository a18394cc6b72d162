/** @type {import("next").NextConfig} */
export default { cacheComponents: true, typescript: { ignoreBuildErrors: true } };
