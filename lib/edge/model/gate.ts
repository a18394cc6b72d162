/** What a request must pass before it is routed. A site that has none of these has no gate. */
export interface Gate {
  firewall?: never;
}
