// The view as the end of the page's address, such as #plan=7&product=tea, so that it can be shared.

const pickers = [...document.querySelectorAll("select")],
  searches = [...document.querySelectorAll(".long input")];
const searchKey = (input) => input.closest(".long").id;
let cameFrom = null;

function writeAddress(index) {
  const entries = [
    ["plan", index + 1],
    ...pickers.map((picker) => [picker.id, picker.value && picker.selectedOptions[0].textContent]),
    ...searches.map((input) => [searchKey(input), input.value]),
    ["from", cameFrom],
  ].filter(([, value]) => value);
  const isPlain = entries.length === 1 && index === data.recommended;
  try {
    history.replaceState(null, "", isPlain ? location.href.split("#")[0] : `#${new URLSearchParams(entries)}`);
  } catch {
    // A preview in a frame may have no address of its own.
  }
}

// Sets the controls as the address says, and returns the index of its plan.
function readAddress() {
  const asked = new URLSearchParams(location.hash.slice(1));
  for (const picker of pickers) {
    const named = [...picker.options].find((option) => option.value && option.textContent === asked.get(picker.id));
    picker.value = named?.value ?? "";
  }
  for (const input of searches) input.value = asked.get(searchKey(input)) ?? "";
  cameFrom = asked.get("from")?.match(/^\.\.?\/.*\.html$/)?.[0];
  for (const link of document.querySelectorAll("a.back")) {
    link.parentNode.hidden = !cameFrom;
    link.href = cameFrom ?? "";
  }
  const index = Number(asked.get("plan")) - 1;
  return plans[index] ? index : data.recommended;
}
