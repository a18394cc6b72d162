interface Node<Value> {
  /** The text between its parent and it. */
  label: string;
  value: Value | undefined;
  /** By the first character of their labels. */
  children: Map<number, Node<Value>> | undefined;
}

function leaf<Value>(label: string): Node<Value> {
  return { label, value: undefined, children: undefined };
}

/** A radix trie. It has at most two nodes for each prefix, and a search reads its text once, however many there are. */
export class PrefixTrie<Value> {
  private readonly root = leaf<Value>("");

  set(prefix: string, value: Value): void {
    let node = this.root;
    for (let at = 0; at < prefix.length; ) {
      const first = prefix.charCodeAt(at);
      let child = node.children?.get(first) ?? leaf<Value>(prefix.slice(at));
      const { label } = child;
      let shared = 1;
      while (shared < label.length && label[shared] === prefix[at + shared]) shared++;
      if (shared < label.length) {
        child.label = label.slice(shared);
        const children = new Map([[label.charCodeAt(shared), child]]);
        child = { label: label.slice(0, shared), value: undefined, children };
      }
      node.children ??= new Map();
      node.children.set(first, child);
      node = child;
      at += shared;
    }
    node.value = value;
  }

  /** Adds to `found` the value of each prefix that the text starts with. */
  collect(text: string, found: Value[]): void {
    let at = 0;
    let node: Node<Value> | undefined = this.root;
    while (node && text.startsWith(node.label, at)) {
      if (node.value !== undefined) found.push(node.value);
      at += node.label.length;
      node = node.children?.get(text.charCodeAt(at));
    }
  }
}
