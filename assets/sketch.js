// @ts-check
// In mid-drag, draws a figure's lines and points over the axes that Plotly has already drawn.
//
// Plotly lays out the whole figure for any change, which takes twenty times as long. It draws again when the
// slider rests, and also takes over whenever a figure holds something that is not known here.
window.sexdynSketch = (() => {
  // Plotly's patterns, in line widths.
  const DASHES = {solid: [], dot: [1, 1], dash: [3, 3], longdash: [5, 5], dashdot: [3, 1, 1, 1], longdashdot: [5, 2, 1, 2]};
  const SYMBOLS = {
    circle: (r) => `m${r},0a${r},${r} 0 1,1 ${-2 * r},0a${r},${r} 0 1,1 ${2 * r},0z`,
    square: (r) => `m${-r},${-r}h${2 * r}v${2 * r}h${-2 * r}z`,
    "triangle-up": (r) => `m0,${-r}l${1.155 * r},${1.5 * r}h${-2.31 * r}z`,
  };
  const ANCHORS = {left: "start", center: "middle", right: "end"};
  const symbolOf = ({marker}) => SYMBOLS[marker.symbol?.replace("-open", "")];

  function shape(tag, attributes, words = "") {
    const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
    for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
    node.textContent = words;
    return node;
  }

  function isKnown({data, layout}, drawn) {
    const isPlain = (words) => !/[<&]/.test(words ?? "");
    const isSimple = (trace) =>
      (trace.type ?? "scatter") === "scatter" && !trace.yaxis && !trace.error_x && !trace.line?.shape &&
      (trace.mode === "lines" ? [undefined, "toself"].includes(trace.fill) : trace.mode === "markers" && symbolOf(trace) &&
        typeof trace.marker.size === "number");
    return data.every(isSimple) && layout.showlegend === drawn.showlegend &&
      ["xaxis", "yaxis"].every((name) => layout[name].title.text === drawn[name].title.text) &&
      layout.shapes.every(({type, label}) => type === "line" && isPlain(label?.text)) &&
      layout.annotations.every(({text, xref, showarrow}) => isPlain(text) && [undefined, "paper"].includes(xref) && !showarrow);
  }

  function stroked(d, {color, width = 2, dash = "solid"}) {
    const pattern = DASHES[dash].map((length) => length * Math.max(width, 3));
    return shape("path", {d, fill: "none", stroke: color, "stroke-width": width, "stroke-dasharray": pattern.join()});
  }

  function written(words, x, y, anchor, isAbove, {size, color}) {
    const place = {x: x + ({start: 3, end: -3}[anchor] ?? 0), y: isAbove ? y - 6 : y + size + 3, "text-anchor": anchor};
    return shape("text", {...place, "font-size": size, fill: color}, words);
  }

  function marks(trace, across, down) {
    const places = trace.x.map((x, index) => [across(x), down(trace.y[index])]);
    const isThere = (place) => place?.every(Number.isFinite);
    if (trace.mode === "lines") {
      const d = places.map((place, index) => isThere(place) ? `${isThere(places[index - 1]) ? "L" : "M"}${place}` : "").join("");
      return [trace.fill ? shape("path", {d, fill: trace.fillcolor}) : stroked(d, trace.line)];
    }
    const {color, size, symbol, opacity = 1} = trace.marker;
    const d = places.filter(isThere).map((place) => `M${place}${symbolOf(trace)(size / 2)}`).join("");
    const points = symbol.endsWith("-open") ? stroked(d, {color, width: 1}) : shape("path", {d, fill: color, opacity});
    if (!trace.error_y) return [points];
    const {array, arrayminus, color: faint, thickness} = trace.error_y;
    const bars = trace.y.map((y, index) => [places[index][0], down(y + array[index]), down(y - arrayminus[index])]);
    return [stroked(bars.filter(isThere).map(([x, top, foot]) => `M${x},${top}V${foot}`).join(""), {color: faint, width: thickness}), points];
  }

  // Whether it could draw the figure.
  function draw(div, figure) {
    const drawn = div._fullLayout;
    if (!drawn || !isKnown(figure, div.layout)) return false;
    const {xaxis, yaxis} = drawn;
    // A second panel lies to the right of the first, and shares its heights.
    const panelOf = (trace) => drawn[`xaxis${trace.xaxis?.slice(1) ?? ""}`];
    const [width, height] = [drawn._size.w, yaxis._length];
    const along = (axis, start = 0) => (value) => value === null ? NaN : start + axis.d2p(value);
    const [across, down] = [along(xaxis), along(yaxis)];
    if (!figure.data.every(panelOf)) return false;
    const sheet = shape("svg", {class: "sketch", width, height, "font-family": drawn.font.family});
    Object.assign(sheet.style, {left: `${xaxis._offset}px`, top: `${yaxis._offset}px`});
    sheet.append(...figure.data.flatMap((trace) => marks(trace, along(panelOf(trace), panelOf(trace)._offset - xaxis._offset), down)));
    for (const {x0, y0, yref, line, label} of figure.layout.shapes) {
      const isUpright = yref === "paper";
      const [x, y] = isUpright ? [across(x0), 0] : [width, down(y0)];
      sheet.append(stroked(`M${x},${y}${isUpright ? `V${height}` : "H0"}`, line));
      sheet.append(written(label.text, x, y, isUpright ? "start" : "end", !isUpright, label.font));
    }
    for (const {text, x, y, xref, xanchor, yanchor, font} of figure.layout.annotations) {
      const place = xref ? [x * width, (1 - y) * height] : [xaxis.r2p(x), yaxis.r2p(y)];
      sheet.append(written(text, place[0], place[1], ANCHORS[xanchor], yanchor === "bottom", font ?? drawn.font));
    }
    wipe(div);
    div.append(sheet);
    div.classList.add("sketched");
    return true;
  }

  function wipe(div) {
    div.querySelector(":scope > .sketch")?.remove();
    div.classList.remove("sketched");
  }

  return {draw, wipe};
})();
