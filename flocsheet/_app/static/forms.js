// A list of paths narrows to those that have every word typed, in any order. A long word's last letter is free, so
// that ammonia finds ammonium.
function searchByWords(select) {
  select.findFilteredOptions = () => {
    const typed = select.$el.querySelector("input[type=search]").value.toLowerCase();
    const words = typed.split(/\s+/).map((word) => word.replace(/^([a-z]{6,})[a-z]$/, "$1"));
    return select.options.filter(({ label }) => words.every((word) => label.toLowerCase().includes(word)));
  };
}
