// A modal form. The browser's own prompts would stop the page, and its heartbeat with it.

import { html } from '../dom.js';

/**
 * @param {string} title
 * @param {(close: () => void, signal: AbortSignal) => import('../dom.js').Child[]} build
 * @param {(close: () => void) => void} submit
 */
export function openDialog(title, build, submit) {
  const dialog = html('dialog', { 'aria-label': title });
  const open = new AbortController();
  const close = () => dialog.close();
  const form = html('form', {}, html('h2', {}, title), ...build(close, open.signal));
  form.onsubmit = (event) => {
    event.preventDefault();
    submit(close);
  };
  dialog.onpointerdown = (event) => event.target === dialog && close();
  dialog.addEventListener('close', () => {
    open.abort();
    dialog.remove();
  });
  dialog.append(form);
  document.body.append(dialog);
  dialog.showModal();
  return dialog;
}

/** @param {string} label */
export const submitButton = (label) => html('button', { type: 'submit', class: 'primary' }, label);
