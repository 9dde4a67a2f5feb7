import type { Company } from "../src/messages";
import { element } from "./host";
import type { Picture } from "./picture";
import "./company.css";

const list = element("company", HTMLUListElement);

/** Names the others who are in this model, and outlines the parts whose models they are in. */
export function showCompany(company: Company[], picture: Picture): void {
  const css = ({ colour }: Company) => `var(--vscode-${colour.replace(".", "-")})`;
  list.replaceChildren(
    ...company.map((person) => {
      const chip = document.createElement("li");
      chip.textContent = person.label;
      chip.style.background = css(person);
      return chip;
    }),
  );
  for (const { id, element } of picture.shapes.values()) {
    const visitor = company.find(({ items }) => items.includes(id));
    element.classList.toggle("visited", visitor !== undefined);
    element.style.setProperty("--visitor", visitor ? css(visitor) : null);
  }
}
