// @ts-check
// Saving, and the library: its lists, search, trash and imports.
(() => {
  const {actions, set, send, post, propsOf, ask, current} = window.sexdyn;
  const REFRESH_MS = 2000;
  const NOTICE_MS = 15000;
  const byId = (id) => document.getElementById(id);
  const timers = {};
  let confirmed = null;
  let asked = 0;

  function askName(title, note, url, extra, done) {
    set("name-title", {value: title});
    set("name-note", {value: note});
    set("name-error", {children: ""});
    set("naming", {opened: true});
    confirmed = async () => {
      const reply = await post(current().base + url, {title: byId("name-title").value, note: byId("name-note").value, ...extra});
      if (reply.error) {
        set("name-error", {children: reply.error});
        return "again";
      }
      set("naming", {opened: false});
      done(reply);
    };
  }

  function askFirst(title, words, yes, path) {
    set("confirm-text", {children: words});
    set("confirm-yes", {children: yes});
    set("confirm", {title, opened: true});
    confirmed = async () => {
      await change(path);
      set("confirm", {opened: false});
    };
  }

  // It acts once, though the dialog takes a moment to close.
  async function confirm() {
    const act = confirmed;
    confirmed = null;
    if (await act?.() === "again") confirmed ??= act;
  }

  // Only a list that has changed is drawn again, so that the keyboard keeps its place.
  async function refresh() {
    const [page, mine] = [current(), ++asked];
    clearTimeout(timers.refresh);
    if (!byId("library")) return;
    const lists = document.hidden ? {} : await post(`${page.base}_library`, {search: byId("search").value});
    if (mine !== asked || page !== current()) return;
    for (const [id, children] of Object.entries(lists.error ? {} : lists)) {
      const text = JSON.stringify(children);
      if (page.sent[id] !== text) set(id, {children});
      page.sent[id] = text;
    }
    timers.refresh = setTimeout(refresh, REFRESH_MS);
  }

  async function show(reply) {
    byId("problem").textContent = reply.error ?? "";
    if (reply.error) byId("problem").scrollIntoView({block: "center"});
    set("notice", {children: reply.notice ?? null});
    clearTimeout(timers.notice);
    timers.notice = setTimeout(() => set("notice", {children: null}), NOTICE_MS);
    await refresh();
  }

  const change = async (path) => show(await post(`${current().base}_library/${path}`, {}));
  const wordsOf = (button, selector) => button.closest(".entry").querySelector(selector).textContent;

  document.addEventListener("keydown", (event) => event.key === "Enter" && event.target.id === "name-title" && confirm());
  document.addEventListener("input", ({target}) => {
    if (target.id !== "search") return;
    const query = new URLSearchParams(location.search);
    if (target.value) query.set("q", target.value);
    else query.delete("q");
    history.replaceState(history.state, "", location.pathname + (query.size ? `?${query}` : ""));
    clearTimeout(timers.refresh);
    timers.refresh = setTimeout(refresh, 150);
  });
  document.addEventListener("sexdyn:opened", () => {
    if (!byId("library")) return;
    const input = Object.assign(document.createElement("input"), {type: "file", hidden: true});
    input.onchange = async () => {
      const body = new FormData();
      body.append("files", input.files[0]);
      await show(await send(`${current().base}_import`, {method: "POST", body}));
      input.value = "";
    };
    byId("import-input").replaceChildren(input);
    refresh();
  });

  Object.assign(actions, {
    save: () => askName("", "", `_save/${current().name}`, {query: current().query}, ({run}) => {
      current().query = {run};
      ask();
    }),
    "save-data": () => {
      const {id, slot} = propsOf("previewed").data;
      askName("", "", `_library/datasets/${id}/save`, {}, (saved) => {
        if (current().plain) return location.assign(`${current().base}?data=${saved.id}`);
        set(`note-${slot}`, {children: "Saved to the library."});
        ask();
      });
      set("preview", {opened: false});
    },
    rename: (key, _event, button) => askName(wordsOf(button, "h3"), wordsOf(button, ".entry-note"), `_library/${key}/name`, {}, show),
    delete: async (key) => {
      await change(`${key}/delete`);
      byId("undo")?.focus();
    },
    undelete: (key) => change(`${key}/undelete`),
    destroy: (key, _event, button) => askFirst(
      "Delete for good?",
      `“${wordsOf(button, "h3")}” will be gone for everyone, and links to it will stop working. This cannot be undone.`,
      "Delete for good",
      `${key}/destroy`,
    ),
    "cancel-run": (id) => change(`runs/${id}/cancel`),
    "stop-run": (id) => askFirst("Stop a colleague's run?", "Whoever asked for it will have to start it again.", "Stop it", `runs/${id}/stop`),
    keep: () => set("confirm", {opened: false}),
    import: () => byId("import-input").firstChild.click(),
    "confirm-name": confirm,
    confirm,
  });
})();
