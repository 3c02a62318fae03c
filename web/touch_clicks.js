// A browser makes no click of a tap while another finger is down. A player holds keys with one hand
// and presses Sustain, a tab or Panic with the other, so those taps are made into clicks here.

/** A browser that does send such a click sends it within this time. */
const OWN_CLICK_MS = 400;
const TAP_SLOP_PX = 16;

export function clickUnderManyFingers() {
  /** @type {Map<number, {first: PointerEvent, crowded: boolean}>} */
  const fingers = new Map();
  /** @type {{button?: Element, at: number}} */
  let made = { at: 0 };
  /** @param {Event} event */
  const buttonOf = ({ target }) => (target instanceof Element ? target.closest('button') : null);

  addEventListener('pointerdown', (event) => {
    made = { at: 0 };
    if (event.pointerType !== 'touch') return;
    if (event.isPrimary) fingers.clear();
    fingers.set(event.pointerId, { first: event, crowded: false });
    for (const finger of fingers.values()) finger.crowded = fingers.size > 1;
  });
  addEventListener('pointercancel', ({ pointerId }) => fingers.delete(pointerId));
  addEventListener('pointerup', (event) => {
    const finger = fingers.get(event.pointerId);
    fingers.delete(event.pointerId);
    if (!finger?.crowded) return;
    const { first } = finger;
    const button = buttonOf(first);
    const strayed = Math.hypot(event.clientX - first.clientX, event.clientY - first.clientY);
    if (!button || strayed > TAP_SLOP_PX) return;
    button.click();
    made = { button, at: event.timeStamp };
  });
  addEventListener(
    'click',
    (event) => {
      if (buttonOf(event) !== made.button || event.timeStamp - made.at > OWN_CLICK_MS) return;
      event.stopPropagation();
      event.preventDefault();
    },
    { capture: true },
  );
}
