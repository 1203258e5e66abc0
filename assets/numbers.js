// @ts-check
// Boxes take a decimal comma, as files do. Links and commands have points, and commas between the numbers of a list.
window.sexdynNumbers = (() => {
  const withPoint = (number) => number.replace(/^(-?\d*),(\d+[^,.]*)$/, "$1.$2");
  // "1,087" may be thousands, so the server is left to refuse it.
  const mayBeThousands = (number) => /^-?[1-9]\d{0,2},\d{3}$/.test(number);

  function withPoints(text, box) {
    if (box.closest(".box.text")) return text;
    if (!box.closest(".box.numbers")) return mayBeThousands(text) ? text : withPoint(text);
    // With a point in it, a list's commas can only lie between its numbers.
    return text.split(text.includes(".") ? /[\s,;]+/ : /\s*(?:;|,\s|\s)\s*/).map(withPoint).join(",");
  }

  return {withPoints};
})();
