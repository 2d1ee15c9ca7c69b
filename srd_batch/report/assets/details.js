// Detail is there on request. A chart is drawn only while it can be seen, and all are when the page is printed.

const allDetails = () => [...document.querySelectorAll("details")];

// Calls `showPage` now, and whenever the page has to be drawn again. It gets the control that changed, if any.
function keepShown(showPage) {
  const show = (changed) => {
    showPage(changed);
    // A table that is too wide can be scrolled by keys.
    for (const box of document.querySelectorAll("details[open] .scroll")) box.tabIndex = box.scrollWidth > box.clientWidth ? 0 : -1;
  };
  let [width, wereClosed] = [document.body.clientWidth, []];
  document.addEventListener("change", ({ target }) => show(target));
  document.addEventListener("toggle", ({ target }) => target.open && show(), true);
  window.addEventListener("resize", () => {
    if (width === document.body.clientWidth) return; // a phone's window gets taller as it scrolls
    width = document.body.clientWidth;
    show();
  });
  window.addEventListener("beforeprint", () => {
    wereClosed = allDetails().filter(({ open }) => !open);
    for (const details of wereClosed) details.open = true;
    document.body.classList.add("printed");
    show();
  });
  window.addEventListener("afterprint", () => {
    for (const details of wereClosed) details.open = false;
    document.body.classList.remove("printed");
    show();
  });
  show();
}
