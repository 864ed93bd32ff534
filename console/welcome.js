// Adding a network: a built-in one, or a file.

import { explain, path, post } from "./api.js";
import { button, fill, find, notify } from "./dom.js";
import { follow, refreshNetworks } from "./live.js";
import { update } from "./state.js";

/** @param {Blob} content @param {string} name */
async function create(content, name) {
  const [form, message] = [find("#create"), find("#welcome-message")];
  const query = new URLSearchParams(/** @type {any} */ (new FormData(form)));
  query.set("id", query.get("id")?.trim() || name);
  message.textContent = "";
  try {
    const { network, warnings } = await post(`${path`/networks:import`}?${query}`, content);
    form.reset();
    notify(warnings.join("\n"));
    follow(network.id);
    await refreshNetworks();
  } catch (error) {
    message.textContent = explain(error);
  }
}

/** @param {string[]} builtins */
export function startWelcome(builtins) {
  const offer = (/** @type {string} */ builtin) =>
    button(builtin, () => create(new Blob([JSON.stringify({ builtin })]), builtin), { class: "primary", "data-writes": true });
  fill(find("#builtins"), builtins.map(offer));
  const upload = find("#upload");
  upload.addEventListener("change", async () => {
    const [file] = upload.files;
    if (file) await create(file, file.name.replace(/\.[^.]*$/, ""));
    upload.value = "";
  });
  find("#create").addEventListener("submit", (/** @type {Event} */ event) => event.preventDefault());
  find("#add-network").addEventListener("click", () => update({ adding: true }));
  find("#welcome-back").addEventListener("click", () => update({ adding: false }));
}
