import type { Company } from "../messages";
import type { Diagram } from "../protocol";
import { colourOf, type Sessions } from "./sessions";

/** Who is in the model of a diagram, or in that of one of its parts. */
export function companyIn(diagram: Diagram | undefined, sessions: Sessions): Company[] {
  const parts = Object.entries(diagram?.items ?? {}).filter(([, { role }]) => role === "part");
  const here = sessions.inModel(diagram?.model);
  return sessions.participants.flatMap((person) => {
    const items = parts.filter(([, { model }]) => sessions.inModel(model).includes(person)).map(([id]) => id);
    const label = here.includes(person) ? person.name : `${person.name} in ${person.model ?? ""}`;
    return here.includes(person) || items.length > 0 ? [{ label, colour: colourOf(person), items }] : [];
  });
}
