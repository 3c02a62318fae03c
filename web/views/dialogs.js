// Saving a patch, and the password.

import { openDialog, submitButton } from '../controls/dialog.js';
import { button, html, setText } from '../dom.js';
import { store } from '../store.js';

/** @param {string} name */
function whatSavingDoes(name) {
  const origin = store.library.find(
    (patch) => patch.name.toLowerCase() === name.toLowerCase(),
  )?.origin;
  if (origin === 'saved') return 'Replaces the patch saved under this name.';
  if (origin === 'factory') return 'Plays in place of the factory patch, whose file is kept.';
  if (origin === 'user') return 'A file of your own has this name, and is never overwritten.';
  return 'Adds a patch to the library.';
}

export function openSaveDialog() {
  const { partPath, part } = store;
  const field = html('input', {
    'aria-label': 'Name',
    required: true,
    maxlength: 100,
    autocomplete: 'off',
    autocapitalize: 'off',
    spellcheck: 'false',
    value: part?.patch,
  });
  const hint = html('p', 'hint', whatSavingDoes(field.value));
  field.oninput = () => setText(hint, whatSavingDoes(field.value.trim()));
  openDialog(
    'Save patch',
    (close) => [
      html('div', 'row', field, submitButton('Save')),
      hint,
      html(
        'div',
        'row',
        button({}, () => (store.link.send(`${partPath}/revert`), close()), 'Discard edits'),
        button({}, close, 'Cancel'),
      ),
    ],
    (close) => {
      store.link.send(`${partPath}/save`, field.value.trim());
      close();
    },
  );
  field.select();
}

function openPasswordDialog() {
  const field = html('input', {
    type: 'password',
    'aria-label': 'Password',
    required: true,
    autocomplete: 'current-password',
  });
  const complaint = html('p', { class: 'complaint', role: 'alert' });
  let accepted = false;
  const dialog = openDialog(
    'racksynth is locked',
    () => [html('div', 'row', field, submitButton('Unlock')), complaint],
    async (close) => {
      const failure = await store.link.logIn(field.value);
      setText(complaint, failure);
      accepted = !failure;
      if (accepted) close();
      else field.select();
    },
  );
  dialog.addEventListener('close', () => accepted || openPasswordDialog());
}

export function askPasswordWhenLocked() {
  store.on('state', () => store.state === 'locked' && openPasswordDialog());
}
