// Calls to the public REST API, with the operator's token.

import { find } from "./dom.js";

export class ApiError extends Error {
  /** @param {ErrorDetail} detail */
  constructor(detail) {
    super(detail.message);
    this.detail = detail;
  }
}

/**
 * A path with each value escaped.
 * @param {TemplateStringsArray} parts @param {...string} values
 */
export const path = (parts, ...values) => `/v1${String.raw(parts, ...values.map(encodeURIComponent))}`;

/** @type {Promise<void> | null} */
let signingIn = null;

/** @param {string} why */
function signIn(why) {
  signingIn ??= new Promise((resolve) => {
    const dialog = find("#sign-in");
    const input = find("#sign-in input");
    find("#sign-in-text").textContent = why;
    dialog.showModal();
    dialog.onclose = () => {
      // Kept for this tab only.
      sessionStorage.setItem("token", input.checkValidity() ? input.value.trim() : "");
      input.value = "";
      signingIn = null;
      resolve();
    };
  });
  return signingIn;
}

/**
 * Asks for a token when the service does.
 * @param {string} url @param {RequestInit} options @returns {Promise<Response>}
 */
export async function send(url, options = {}) {
  const token = sessionStorage.getItem("token");
  const response = await fetch(url, { ...options, headers: token ? { authorization: `Bearer ${token}` } : {} });
  if (response.status === 401) {
    if (token === sessionStorage.getItem("token")) await signIn(token ? "That token is not known." : "This service needs a token.");
    return send(url, options);
  }
  if (!response.ok) throw new ApiError((await response.json()).error);
  return response;
}

/** @param {string} url @returns {Promise<any>} */
export const get = async (url) => (await send(url)).json();

/** @param {string} url @param {object} body @returns {Promise<any>} */
export const post = async (url, body = {}) =>
  (await send(url, { method: "POST", body: body instanceof Blob ? body : JSON.stringify(body) })).json();

/** @param {unknown} error */
export const explain = (error) => (error instanceof ApiError ? error.message : "The service cannot be reached.");
