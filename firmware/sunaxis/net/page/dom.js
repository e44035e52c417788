// Describes elements as plain data, and brings the document into line with such a description.
// Strings only ever become text, so nothing that the tracker says can become HTML.

const SVG_NAMESPACE = "http://www.w3.org/2000/svg";

/** h("p.note", {id: "x"}, "text", child). The attributes are optional, and false adds nothing. */
export function h(selector, ...rest) {
  const [tag, ...classes] = selector.split(".");
  const given = rest[0]?.constructor === Object && !rest[0].tag ? rest.shift() : {};
  const className = [...classes, given.class].filter(Boolean).join(" ");
  return { tag, props: { ...given, class: className || null }, children: rest.flat(Infinity) };
}

/** Elements that stay are changed in place, so they keep the focus and the caret. */
export function patch(parent, children) {
  children.forEach((child, index) => {
    let node = parent.childNodes[index];
    if (!node || node.shown?.tag !== child?.tag || node.shown?.props.key !== child?.props?.key) {
      const made = createNode(parent, child);
      if (node) node.replaceWith(made);
      else parent.append(made);
      node = made;
    }
    const text = child || child === 0 ? String(child) : "";
    if (child?.tag) patchElement(node, child);
    else if (node.data !== text) node.data = text;
  });
  while (parent.childNodes.length > children.length) parent.lastChild.remove();
}

function createNode(parent, child) {
  if (!child?.tag) return document.createTextNode("");
  return document.createElementNS(
    child.tag === "svg" ? SVG_NAMESPACE : parent.namespaceURI,
    child.tag,
  );
}

function patchElement(node, wanted) {
  const before = node.shown?.props ?? {};
  node.shown = wanted;
  patch(node, wanted.children);
  for (const name of Object.keys({ ...before, ...wanted.props })) {
    const value = wanted.props[name];
    if (name.startsWith("on") || name === "value") {
      if (node[name] !== value) node[name] = value;
    } else if (value !== before[name] && name !== "key") {
      setAttribute(node, name, value);
    }
  }
}

function setAttribute(node, name, value) {
  // The page's security policy allows a style only as a property.
  if (name === "style") node.style.cssText = value ?? "";
  else if ((value ?? null) === null || (value === false && !name.startsWith("aria-")))
    node.removeAttribute(name);
  else node.setAttribute(name, value);
}
