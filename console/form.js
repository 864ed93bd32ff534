// The form that previews and provisions a lightpath.

import { ApiError, explain, path, post } from "./api.js";
import { fill, find, html } from "./dom.js";
import { when, words } from "./format.js";
import { overview } from "./lightpath.js";
import { showLightpath, state, subscribe, update } from "./state.js";

const form = find("#request");
const outcome = find("#outcome");
let nextEnd = "source";

/** @param {string} name @returns {HTMLInputElement} */
const field = (name) => form.elements.namedItem(name);

function changed() {
  fill(outcome);
  update({ preview: null, obstacles: [], ends: [field("source").value, field("destination").value] });
}

/**
 * A click on the map gives the source, the next the destination.
 * @param {string} node
 */
export function chooseEnd(node) {
  field(nextEnd).value = node;
  nextEnd = nextEnd === "source" ? "destination" : "source";
  changed();
  update({ panel: "provision" });
}

function request() {
  const value = (/** @type {string} */ name) => field(name).value.trim() || undefined;
  const time = (/** @type {string} */ name) => value(name) && new Date(field(name).value).toISOString();
  const schedule = { earliest: time("earliest"), latest: time("latest"), duration_s: value("hours") && Math.round(Number(value("hours")) * 3600) };
  return {
    ...Object.fromEntries(["id", "source", "destination", "protection", "disjointness", "strategy"].map((name) => [name, value(name)])),
    [field("unit").value]: Number(value("size")),
    bidirectional: value("direction") === "both",
    auto_restore: field("auto_restore").checked,
    schedule: Object.values(schedule).some(Boolean) ? schedule : undefined,
  };
}

/** @param {unknown} error */
function refused(error) {
  const detail = error instanceof ApiError ? error.detail : null;
  const obstacles = detail?.routes ?? [];
  update({ obstacles });
  if (!detail || obstacles.length === 0) return fill(outcome, html("p", { role: "alert" }, explain(error)));
  fill(outcome, html("h2", { class: "bad" }, `Blocked: ${words(detail.reason)}`),
    html("ol", {}, obstacles.map((each) => html("li", {}, html("strong", {}, `${each.nodes.join(" › ")}: `), each.message))),
    detail.earliest_start && html("p", {}, `It would fit from ${when(detail.earliest_start)}.`));
}

/** @param {SubmitEvent} event */
async function submit(event) {
  event.preventDefault();
  if (form.ariaBusy === "true") return;
  const url = path`/networks/${state.network?.id ?? ""}/lightpaths`;
  changed();
  form.ariaBusy = "true";
  try {
    if (event.submitter?.getAttribute("value") === "provision") {
      const lightpath = await post(url, request());
      field("id").value = "";
      update({ lightpaths: state.lightpaths.set(lightpath.id, lightpath) });
      showLightpath(lightpath.id);
    } else {
      const preview = await post(`${url}:compute`, request());
      fill(outcome, html("h2", {}, "Preview"), overview(preview), html("p", { class: "quiet" }, "Nothing is reserved yet."));
      update({ preview });
    }
  } catch (error) {
    refused(error);
  } finally {
    form.ariaBusy = "false";
  }
}

export function startForm() {
  form.addEventListener("submit", submit);
  form.addEventListener("input", changed);
  subscribe(["network"], () => {
    const ids = state.network?.nodes.map((node) => node.id) ?? [];
    for (const [name, fallback] of [["source", ids[0]], ["destination", ids[ids.length - 1]]]) {
      const wanted = ids.includes(field(name).value) ? field(name).value : fallback;
      fill(field(name), ids.map((id) => html("option", { value: id, selected: id === wanted }, id)));
    }
    changed();
  });
}
