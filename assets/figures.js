// @ts-check
// Draws figures into cards.
window.sexdynFigures = (() => {
  // Plotly's own bar would offer to upload the figure to its cloud.
  const CONFIG = {displayModeBar: false, showSendToCloud: false, doubleClick: "reset", showTips: false};
  const PIN_COLOURS = ["#52606D", "#007F5F", "#A8478A", "#9A7400"];
  // Of the area within the axes, in pixels.
  const [LEAST_HEIGHT, LEAST_MAIN_HEIGHT, ROW_HEIGHT] = [85, 210, 20];

  const resizer = new ResizeObserver((entries) => {
    for (const {target} of entries) {
      const layout = target._fullLayout;
      const differs = layout && Math.abs(layout.width - target.clientWidth) + Math.abs(layout.height - target.clientHeight) > 2;
      if (differs && target.clientWidth) Plotly.Plots.resize(target).then(() => target.isConnected && makeRoom(target.parentElement));
    }
  });

  function tool(label, name, act) {
    const button = Object.assign(document.createElement("button"), {textContent: label, onclick: act});
    button.setAttribute("aria-label", name);
    return button;
  }

  function newCard(figure, pins, box) {
    const card = document.createElement("figure");
    card.innerHTML = '<figcaption><span></span></figcaption><div class="plot" role="img"></div>';
    card.id = `figure-${figure.key}`;
    card.pins = [];
    const [caption, plot] = card.children;
    if (pins) {
      const clear = tool("Clear pins", "Clear pins", () => repin(card, []));
      clear.className = "clear-pins";
      caption.append(tool("Pin this curve", "Pin this curve", () => pin(card)), clear);
    }
    if (box.closest(".analysis")) {
      caption.append(tool("Download", `Download the figure ${figure.key}`, () => card.dispatchEvent(new Event("sexdyn:download", {bubbles: true}))));
    }
    resizer.observe(plot);
    plot.addEventListener("pointerdown", (event) => grasp(card, event));
    return card;
  }

  // A figure with `sets` tells the page where it is clicked or dragged.
  function grasp(card, start) {
    const {sets} = card.figure;
    const area = card.querySelector(".nsewdrag")?.getBoundingClientRect();
    if (!sets || !area || start.button || !start.target.closest(".nsewdrag")) return;
    const layout = card.lastChild._fullLayout;
    let told = "";
    const tell = ({clientX, clientY}, isLast) => {
      const shares = {x: (clientX - area.left) / area.width, y: (area.bottom - clientY) / area.height};
      const values = Object.entries(sets.axes).map(([axis, {name, step}]) => {
        const [low, high] = layout[`${axis}axis`].range;
        const value = low + (high - low) * Math.min(Math.max(shares[axis], 0), 1);
        return [name, Number((Math.max(Math.round(value / step), 0) * step).toPrecision(10))];
      });
      if (!isLast && told === String(values)) return;
      told = String(values);
      card.dispatchEvent(new CustomEvent("sexdyn:set", {bubbles: true, detail: {values, isLast}}));
    };
    const held = new AbortController();
    const options = {signal: held.signal, capture: true};
    if (sets.isDragged) document.addEventListener("pointermove", (event) => tell(event, false), options);
    document.addEventListener("pointercancel", () => held.abort(), options);
    document.addEventListener("pointerup", (event) => {
      held.abort();
      tell(event, true);
    }, options);
  }

  function pin(card) {
    const {x, y} = card.figure.data.find((trace) => trace.meta === "pinnable");
    const number = (card.pins.at(-1)?.number ?? 0) + 1;
    const line = {color: PIN_COLOURS[(number - 1) % PIN_COLOURS.length], width: 1.8, dash: "dashdot"};
    repin(card, [...card.pins.slice(1 - PIN_COLOURS.length), {x, y, line, number, mode: "lines", name: `Pin ${number}`}]);
  }

  function repin(card, pins) {
    card.pins = pins;
    card.classList.toggle("pinned", pins.length > 0);
    return plot(card, card.figure, false);
  }

  function plot(card, figure, holdAxes) {
    const div = card.lastChild;
    card.figure = figure;
    // Plotly writes into the layout that it is given.
    const layout = structuredClone(figure.layout);
    for (const name of holdAxes && div._fullLayout ? ["xaxis", "yaxis"] : []) {
      layout[name].range = [...div._fullLayout[name].range];
    }
    if (card.pins.length) layout.showlegend = true;
    card.querySelector("span").textContent = figure.title;
    card.querySelector("span").dataset.hint = figure.sets?.hint ?? "";
    card.dataset.sets = Object.keys(figure.sets?.axes ?? {}).join("");
    div.setAttribute("aria-label", figure.title);
    const data = [...figure.data, ...card.pins];
    if (holdAxes && sexdynSketch.draw(div, {data, layout})) return div.dispatchEvent(new Event("sexdyn:sketched"));
    sexdynSketch.wipe(div);
    card.classList.toggle("wide", Boolean(figure.is_wide));
    return Plotly.react(div, data, layout, CONFIG).then(() => makeRoom(card));
  }

  // A legend of several lines, or many named rows, would otherwise squeeze the plot itself.
  function makeRoom(card) {
    const layout = card.lastChild._fullLayout;
    const rows = card.figure.layout.yaxis.ticktext?.length ?? 0;
    const lacks = Math.max(card.previousSibling ? LEAST_HEIGHT : LEAST_MAIN_HEIGHT, ROW_HEIGHT * rows) - layout._size.h;
    if (lacks > 2 && card.offsetHeight) card.style.minHeight = `${card.offsetHeight - card.lastChild.clientHeight + layout.height + lacks}px`;
  }

  // The main figure alone, on the axes that it has.
  async function redraw(box, figure) {
    const card = box.firstChild;
    if (card?.id === `figure-${figure.key}`) await plot(card, figure, true);
    if (card) card.drawn = null;
  }

  // All the figures, the main one first. It stops early once `stale()` says that a newer answer is due.
  async function draw(box, figures, {pins = false, stale = () => false} = {}) {
    const old = new Map([...box.children].map((card) => [card.id, card]));
    const cards = figures.map((figure, index) => old.get(`figure-${figure.key}`) ?? newCard(figure, pins && !index, box));
    if (cards.length !== old.size || cards.some((card, index) => card !== box.children[index])) {
      for (const card of old.values()) {
        if (cards.includes(card)) continue;
        resizer.unobserve(card.lastChild);
        Plotly.purge(card.lastChild);
      }
      box.replaceChildren(...cards);
    }
    for (const [index, card] of cards.entries()) {
      const text = JSON.stringify(figures[index]);
      if (card.drawn === text) continue;
      if (index && stale()) return;
      await plot(card, figures[index], false);
      card.drawn = text;
      await new Promise((resume) => setTimeout(resume));
    }
  }

  return {draw, redraw};
})();
