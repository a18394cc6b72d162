/**
 * The arguments of `selvedge` for `npm start` and `npm run dev`: the demo, unless told otherwise.
 * @param {string[]} given
 */
export function startArguments(given) {
  const chosen = given.some((argument) => /^--(origin|demo|no-demo|no-edge)(=|$)/.test(argument));
  return ["start", ...(chosen ? [] : ["--demo"]), ...given];
}
