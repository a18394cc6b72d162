/** On a successful answer: the regions that had not yet acknowledged the change. */
export const PENDING_HEADER = "x-selvedge-pending";

/** Set by the host on every request to the control plane, over anything that the caller sent. */
export const CLIENT_ADDRESS_HEADER = "x-selvedge-client-address";

export const CLI_USER_AGENT = "selvedge-cli";
