// Changes that the operator makes. Their effects come back through the event stream, like anyone else's.

import { explain, path, post, send } from "./api.js";
import { button, confirmed, notify } from "./dom.js";
import { state } from "./state.js";

/**
 * @param {string} text @param {(network: string) => Promise<unknown>} call
 * @param {string} [question] Asked first, for a destructive step.
 */
function action(text, call, question) {
  const network = state.network?.id ?? "";
  const run = async () => {
    notify("");
    if (!question || (await confirmed(question, text))) await call(network).catch((error) => notify(explain(error)));
  };
  return button(text, run, { class: question && "danger", disabled: state.readOnly, title: state.readOnly && "Your token is read-only" });
}

/** @param {"link" | "node" | "srlg"} kind @param {string} id @param {boolean} failed */
export function failOrRepair(kind, id, failed) {
  const name = kind === "srlg" ? "SRLG" : kind;
  if (failed) return action(`Repair ${name}`, (network) => post(path`/networks/${network}/${kind}s/${id}:repair`));
  const question = `Mark ${name} “${id}” as failed? Protected lightpaths on it go to their backups, and the others go down.`;
  return action(`Fail ${name}`, (network) => post(path`/networks/${network}/${kind}s/${id}:fail`), question);
}

/** @param {Lightpath} lightpath */
export function lightpathActions({ id, protection: present }) {
  const protect = (/** @type {string} */ protection) => (/** @type {string} */ network) =>
    post(path`/networks/${network}/lightpaths/${id}:protect`, { protection });
  const release = (/** @type {string} */ network) => send(path`/networks/${network}/lightpaths/${id}`, { method: "DELETE" });
  return [
    ...["dedicated", "shared"].filter((kind) => kind !== present).map((kind) => action(`Protect, ${kind}`, protect(kind))),
    present !== "none" && action("Unprotect", protect("none"), `Give up the backup of “${id}”?`),
    action("Release", release, `Release lightpath “${id}”? Its traffic stops.`),
  ];
}
