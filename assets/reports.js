// @ts-check
// A report is written by a run on the server. This orders it, with the user's title and sections, and follows it.
window.sexdynReports = (() => {
  const {actions, set, post, propsOf, current} = window.sexdyn;
  const POLL_MS = 300;
  const FIELDS = ["title", "species", "sections"];
  const following = new Set();

  // A title belongs to one file.
  const key = () => `report:${current().query.data ?? current().query["stock:data"] ?? ""}`;
  const shape = () => JSON.parse(sessionStorage.getItem(key()) ?? "{}");

  // The address of the finished file; or nothing, if the report was refused or cancelled.
  async function written(href) {
    const [url, {base}] = [new URL(href), current()];
    for (const [name, value] of Object.entries(shape())) url.searchParams.set(`report:${name}`, String(value));
    const order = {};
    following.add(order);
    show({share: 0, doing: "Starting"});
    const {id, error, directly} = await post(url, {});
    let state = {is_active: Boolean(id), share: 0, doing: "", error};
    while (state.is_active && following.has(order)) {
      await new Promise((resolve) => setTimeout(resolve, POLL_MS));
      state = await post(`${base}_report/${id}`, {});
      if (state.is_active && following.has(order)) show(state);
    }
    const isWanted = following.delete(order);
    if (id && !isWanted) post(`${base}_report/${id}/cancel`, {});
    if (!following.size) set("report-bar", {hidden: true});
    const problem = document.getElementById("problem");
    if (state.error && problem) problem.textContent = state.error;
    return isWanted && !state.error && (directly ? url.href : `${base}_report/${id}`);
  }

  function show({share, doing}) {
    set("report-bar", {hidden: false});
    set("report-progress", {value: share.toFixed(2)});
    set("report-text", {children: `Writing the report. ${doing}…`});
  }

  function keep() {
    const values = FIELDS.map((name) => [name, propsOf(`report-${name}`).value]);
    sessionStorage.setItem(key(), JSON.stringify(Object.fromEntries(values)));
  }

  // However the dialog is closed, what was typed in it is kept.
  for (const type of ["input", "change"]) {
    document.addEventListener(type, ({target}) => target.closest?.("#shaping-fields") && setTimeout(keep, 50));
  }

  Object.assign(actions, {
    "shape-report": (_value, event, link) => {
      event.preventDefault();
      link.closest("#export").open = false;
      const {title = "", species = "", sections} = shape();
      set("report-title", {value: title});
      set("report-species", {value: species});
      if (sections) set("report-sections", {value: sections});
      set("shaping", {opened: true});
    },
    "report-shaped": () => {
      keep();
      set("shaping", {opened: false});
    },
    "cancel-report": () => {
      following.clear();
      set("report-bar", {hidden: true});
    },
  });
  return {written};
})();
