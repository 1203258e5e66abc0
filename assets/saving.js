// Saving, renaming, deleting and importing.
(() => {
  const {actions, set, send, post, propsOf, ask, current} = window.sexdyn;
  const byId = (id) => document.getElementById(id);
  let confirmed = null;

  function askName(title, note, url, extra, done) {
    set("name-title", {value: title});
    set("name-note", {value: note});
    set("name-error", {children: ""});
    set("naming", {opened: true});
    confirmed = async () => {
      const reply = await post(current().base + url, {title: byId("name-title").value, note: byId("name-note").value, ...extra});
      if (reply.error) return set("name-error", {children: reply.error});
      set("naming", {opened: false});
      done(reply);
    };
  }

  function list(reply) {
    byId("problem").textContent = reply.error ?? "";
    if (reply.entries) set("entries", {children: reply.entries});
  }

  // A double click must not save twice.
  async function confirm() {
    const act = confirmed;
    confirmed = null;
    await act?.();
    confirmed ??= act;
  }

  const wordsOf = (button, selector) => button.closest(".entry").querySelector(selector).textContent;

  document.addEventListener("keydown", (event) => event.key === "Enter" && event.target.id === "name-title" && confirm());
  document.addEventListener("sexdyn:opened", () => {
    const input = Object.assign(document.createElement("input"), {type: "file", hidden: true});
    input.onchange = async () => {
      const body = new FormData();
      body.append("files", input.files[0]);
      list(await send(`${current().base}_import`, {method: "POST", body}));
      input.value = "";
    };
    byId("import-input")?.replaceChildren(input);
  });

  Object.assign(actions, {
    save: () => askName("", "", `_save/${current().name}`, {query: current().query}, ({run}) => {
      current().query = {run};
      ask();
      scrollTo({top: 0});
    }),
    "save-data": () => {
      askName("", "", `_library/datasets/${propsOf("previewed").data.id}/name`, {}, () => (current().plain ? location.reload() : ask()));
      set("preview", {opened: false});
    },
    rename: (key, event, button) => askName(wordsOf(button, "h3"), wordsOf(button, ".entry-note"), `_library/${key}/name`, {}, list),
    delete: (key, event, button) => {
      set("confirm-text", {children: `“${wordsOf(button, "h3")}” will be deleted, and links to it will stop working. This cannot be undone.`});
      set("confirm", {opened: true});
      confirmed = async () => {
        list(await post(`${current().base}_library/${key}/delete`, {}));
        set("confirm", {opened: false});
      };
    },
    keep: () => set("confirm", {opened: false}),
    import: () => byId("import-input").firstChild.click(),
    "confirm-name": confirm,
    "confirm-delete": confirm,
  });
})();
