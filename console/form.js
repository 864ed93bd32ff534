// The form that previews and provisions a lightpath.

import { ApiError, explain, path, post } from "./api.js";
import { Answers } from "./ask.js";
import { constraintFields, constraintsInWords, constraintsOf } from "./constraints.js";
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
  const answers = new Answers(form);
  const schedule = answers.schedule();
  const constraints = constraintsOf(answers);
  return {
    ...Object.fromEntries(["id", "source", "destination", "protection", "disjointness", "strategy"].map((name) => [name, answers.text(name)])),
    [field("unit").value]: answers.number("size"),
    bidirectional: answers.text("direction") === "both",
    auto_restore: answers.isChecked("auto_restore"),
    revertive: answers.isChecked("revertive"),
    regenerate: answers.isChecked("regenerate"),
    movable: answers.isChecked("movable"),
    make_room: answers.number("make_room"),
    priority: answers.number("priority"),
    labels: answers.labels("labels"),
    constraints: constraintsInWords(constraints) ? constraints : undefined,
    schedule: Object.values(schedule).some(Boolean) ? schedule : undefined,
  };
}

/**
 * The form always sends these, so it begins with the network's defaults.
 * @param {Partial<Lightpath>} defaults
 */
function takeDefaults(defaults = {}) {
  field("protection").value = defaults.protection ?? "none";
  field("disjointness").value = defaults.disjointness ?? "link";
  field("strategy").value = defaults.strategy ?? "least_cost";
  field("direction").value = defaults.bidirectional ? "both" : "";
  field("auto_restore").checked = defaults.auto_restore ?? false;
  field("revertive").checked = defaults.revertive ?? true;
  field("regenerate").checked = defaults.regenerate ?? false;
  field("movable").checked = defaults.movable ?? false;
}

/** @param {unknown} error */
function refused(error) {
  const detail = error instanceof ApiError ? error.detail : null;
  const obstacles = detail?.routes ?? [];
  update({ obstacles });
  if (!detail || obstacles.length === 0) return fill(outcome, html("p", { role: "alert" }, explain(error)));
  fill(outcome, html("h2", { class: "bad" }, `Blocked: ${words(detail.reason)}`),
    html("ol", {}, obstacles.map((each) => html("li", {}, html("strong", {}, `${each.nodes.join(" › ")}: `), each.message))),
    detail.pins.length > 0 && html("p", {}, `It would fit without ${detail.pins.join(" and ")}.`),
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
  fill(find("#request .fields"), constraintFields());

  let defaults = "";
  subscribe(["network"], () => {
    const present = JSON.stringify(state.network?.request_defaults ?? {});
    if (state.network && present !== defaults) {
      takeDefaults(state.network.request_defaults);
      defaults = present;
    }

    const ids = state.network?.nodes.map((node) => node.id) ?? [];
    for (const [name, fallback] of [["source", ids[0]], ["destination", ids[ids.length - 1]]]) {
      const wanted = ids.includes(field(name).value) ? field(name).value : fallback;
      fill(field(name), ids.map((id) => html("option", { value: id, selected: id === wanted }, id)));
    }
    changed();
  });
}
