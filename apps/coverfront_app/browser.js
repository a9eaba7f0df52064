export default ({ data, setStateValue }) => {
  document.cookie = `${data.name}=${data.secret}; path=/; max-age=${data.seconds}; samesite=strict`;
  if (!window.coverfront) {
    window.coverfront = true;
    skipBareAddresses();
    keepFocus();
    keepLockInSight();
  }
  const width = Math.min(innerWidth, data.narrow);
  if (width === data.width) return;
  const latest = performance.now() + data.patience;
  const isDrawn = () => document.querySelector(".stVegaLiteChart .role-mark") || performance.now() > latest;
  const look = () => (isDrawn() ? setStateValue("width", width) : setTimeout(look, 50));
  look();
};

// Streamlit goes to a page's bare address before the app adds the state. Back must not stop there.
function skipBareAddresses() {
  const push = history.pushState.bind(history);
  history.pushState = (...entry) => (location.search ? push(...entry) : history.replaceState(...entry));
}

// A widget that is drawn anew has the same name before "--" in its key. It takes over the focus.
function keepFocus() {
  let held = null;
  let isByKeyboard = false;
  const hold = (element) => {
    const name = element.closest?.("[class*=st-key-w-]")?.className.match(/st-key-w-\S+--/)?.[0];
    held = name ? { element, name } : null;
  };
  addEventListener("focusin", (event) => hold(event.target), true);
  addEventListener("keydown", () => (isByKeyboard = true), true);
  addEventListener("pointerdown", (event) => {
    isByKeyboard = false;
    hold(event.target);
  }, true);
  new MutationObserver(() => {
    if (!held || held.element.isConnected || document.activeElement !== document.body) return;
    const widget = document.querySelector(`[class*="${held.name}"]`);
    // Focus in a text field would raise a phone's keyboard.
    const kinds = isByKeyboard ? ["input:checked", "[role=slider], input, textarea", "button"] : [".stButton button"];
    kinds.map((kind) => widget?.querySelector(kind)).find(Boolean)?.focus();
  }).observe(document.body, { childList: true, subtree: true });
}

// A lock changes the length of the page above it. Its price stays in sight until the visitor moves on.
function keepLockInSight() {
  let isHeld = false;
  for (const kind of ["wheel", "touchmove", "keydown", "pointerdown"]) {
    addEventListener(kind, () => (isHeld = false), { capture: true, passive: true });
  }
  addEventListener("click", (event) => {
    isHeld = Boolean(event.target.closest?.(".st-key-tight-picked [class*=st-key-w-lock]"));
  }, true);
  new MutationObserver(() => {
    if (isHeld) document.querySelector(".st-key-tight-picked")?.scrollIntoView({ block: "nearest" });
  }).observe(document.body, { childList: true, subtree: true });
}
