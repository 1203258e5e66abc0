// @ts-check
// The home page's live curve.
(() => {
  const {post, made, current} = window.sexdyn;
  const byId = (id) => document.getElementById(id);

  document.addEventListener("sexdyn:opened", () => {
    if (!byId("live-slider")) return;
    const slider = Object.assign(made("input"), {type: "range", min: 50, max: 130, value: 80, ariaLabel: "Male L∞"});
    const shown = made("output");
    let isAsking = false;

    async function redraw() {
      const {value} = slider;
      shown.textContent = `${value} cm`;
      if (isAsking) return;
      isAsking = true;
      const reply = await post(`${current().base}_answer/at-length`, {query: {"male.linf": value}, quick: true});
      if (reply.figures && slider.isConnected) {
        byId("live-finding").textContent = reply.finding;
        await sexdynFigures.draw(byId("live-figure"), reply.figures);
      }
      isAsking = false;
      if (slider.value !== value) redraw();
    }

    slider.oninput = redraw;
    byId("live-slider").replaceChildren(made("label", "Male hake grow to", slider, shown));
    redraw();
  });
})();
