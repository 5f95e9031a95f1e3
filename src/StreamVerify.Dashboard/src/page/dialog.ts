import { messageOf } from "../api/client";
import { button, focusKey, h, update, type Child } from "./dom";

export const field = (label: string, control: HTMLElement) => h("label", { class: "field" }, h("span", {}, label), control);

export const choice = (name: string, options: [value: string, label: string][]) =>
  h(
    "select",
    { name },
    options.map(([value, label]) => h("option", { value }, label)),
  );

export interface Question {
  title: string;
  text: string;
  fields?: Child;
  action: string;
  /** The dialog stays open, with the message, if this fails. */
  submit(answer: (name: string) => string): Promise<void>;
}

export function ask(question: Question): void {
  const opener = document.activeElement?.getAttribute("data-key");
  const problem = h("div", { role: "alert" });
  const confirm = h("button", { class: "primary" }, question.action);
  const submit = async () => {
    const answers = new FormData(form);
    confirm.disabled = true;
    try {
      await question.submit((name) => (answers.get(name) as string | null)?.trim() ?? "");
      dialog.close();
    } catch (failure) {
      update(problem, h("p", { class: "problem" }, messageOf(failure)));
      confirm.disabled = false;
    }
  };
  const onsubmit = (event: Event) => {
    event.preventDefault();
    void submit();
  };
  const onclose = () => {
    dialog.remove();
    focusKey(document, opener);
  };
  const buttons = h(
    "div",
    { class: "buttons" },
    button("cancel", "Cancel", () => dialog.close()),
    confirm,
  );
  const form = h("form", { onsubmit }, h("h2", {}, question.title), h("p", {}, question.text), question.fields, problem, buttons);
  const dialog: HTMLDialogElement = h("dialog", { "aria-label": question.title, onclose }, form);
  document.body.append(dialog);
  dialog.showModal();
}
