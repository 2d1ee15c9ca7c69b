// Every choice is in the address, so it survives Back and can be sent to a colleague.

const address = () => new URLSearchParams(location.hash.slice(1));
const chosen = (key) => address().get(key);

// A choice from a menu is a step that Back undoes. Opening a section or typing a filter is not.
function choose(choices, isStep = true) {
  const next = address();
  for (const [key, value] of Object.entries(choices)) value ? next.set(key, value) : next.delete(key);
  history[isStep && `#${next}` !== location.hash ? "pushState" : "replaceState"](null, "", `#${next}`);
}

// The option in the address or, where this menu lacks that, its own default.
const optionOf = ({ key, options, default: usual }) =>
  [chosen(key), usual].map((value) => options.find((option) => option.value === value)).find(Boolean) ?? options[0];

const isToggled = (key) => (chosen("toggled") ?? "").split(" ").includes(key);

function toggle(key) {
  const others = (chosen("toggled") ?? "").split(" ").filter((other) => other && other !== key);
  choose({ toggled: [...others, ...(isToggled(key) ? [] : [key])].join(" ") }, false);
}
