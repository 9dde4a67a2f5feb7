import type { Diagram, Item, ModelRef, Scope, TreeNode } from "./protocol";

/** What a command acts on, whether it was chosen in the tree or in a diagram. */
export interface Subject {
  /** A port without a direction is an "end": it stands for a part or a method, and can only be linked. */
  role: Item["role"] | "aspect" | "end";
  name: string;
  /** The model that declares it; for a model, itself. */
  home: Scope;
  /** Its inside: a model or aspect itself, or the model of a part. */
  inside?: Scope;
  /** The rest of what its diagram says, if it is in one. */
  item?: Item;
  /** The diagram in which a link from it would be drawn. */
  drawnIn?: Scope;
}

export function modelSubject({ model, aspect }: Scope): Subject {
  const scope = { model, aspect };
  return { role: "model", name: model.name, home: scope, inside: scope };
}

export function nodeSubject({ role, name, model, container, aspect }: TreeNode): Subject | undefined {
  if (!container || (role !== "part" && role !== "aspect")) return model && modelSubject({ model });
  const home = { model: container, aspect };
  return { role, name, home, inside: role === "aspect" ? home : model && { model } };
}

export function itemSubject(diagram: Diagram, id: string | undefined): Subject {
  const item = id === undefined ? undefined : diagram.items[id];
  if (!item || item.role === "model") return modelSubject(diagram);
  const model = (item.role === "part" ? item.container : item.model) ?? diagram.model;
  return {
    role: item.role === "port" && !item.direction ? "end" : item.role,
    name: item.name,
    home: { model, aspect: sameModel(model, diagram.model) ? diagram.aspect : undefined },
    inside: item.role === "part" && item.model ? { model: item.model } : undefined,
    item,
    drawnIn: { model: diagram.model, aspect: diagram.aspect },
  };
}

export function sameModel(a: ModelRef, b: ModelRef): boolean {
  return a.name === b.name && a.uri === b.uri;
}
