// @ts-check
// Files in and out: uploads, pasted cells, the reading dialog and downloads.
(() => {
  const {actions, set, send, post, propsOf, useData, current} = window.sexdyn;
  const say = (slot, kind, words) => set(`${kind}-${slot}`, {children: words});
  let pasteSlot = null;

  async function upload(slot, files) {
    const page = current();
    const large = files.find((file) => file.size > page.maxBytes);
    if (large) {
      const megabytes = (bytes) => `${Math.ceil(bytes / 2 ** 20)} MB`;
      return say(slot, "error", `${large.name} is ${megabytes(large.size)}, over the limit of ${megabytes(page.maxBytes)}. Remove unused columns or rows, or zip it.`);
    }
    const body = new FormData();
    files.forEach((file) => body.append("files", file));
    say(slot, "error", "");
    say(slot, "note", `Reading ${files.map((file) => file.name).join(", ")}…`);
    // The file that was chosen last wins, whichever is read first.
    page.uploads = {...page.uploads, [slot]: body};
    const reply = await send(`${page.base}_upload`, {method: "POST", body});
    if (page !== current() || (page.uploads[slot] && page.uploads[slot] !== body)) return;
    say(slot, "note", "");
    if (!page.uploads[slot]) return;
    if (reply.error) {
      say(slot, "error", reply.error);
      if (reply.asks) preview(slot, reply.id, false);
    } else if (reply.is_table && slot === "data") preview(slot, reply.id, false);
    else if (page.plain) showOverview(reply.id, reply.page);
    else useData(slot, reply.id, {sameFile: !reply.id, settings: reply.settings});
  }

  const showOverview = (id, page = "overview") => id && location.assign(`${current().base}${page}?data=${id}`);

  // From the home page, a file that first needed an answer opens when the dialog closes.
  function previewToggled(opened) {
    const {id, readable} = propsOf("previewed")?.data ?? {};
    if (!opened && readable && current()?.plain && !propsOf("naming").opened) showOverview(id);
  }

  const opened = (reply, use) => (reply.error ? say("data", "error", reply.error) : use(reply.id));

  function preview(slot, id, sameFile) {
    current().previewing = {sameFile};
    set("preview-body", {children: "Reading…"});
    set("previewed", {data: {slot, id, opened: Date.now()}});
    set("preview", {opened: true});
  }

  // The dialog changed how the file is read. The page follows as soon as the file can be read.
  function previewed(state) {
    const page = current();
    if (!state?.readable || page.plain || state.id === page.query[state.slot]) return;
    useData(state.slot, state.id, page.previewing);
    page.previewing.sameFile = true;
  }

  // Each change draws the dialog anew, which would leave the keyboard with no place in it.
  let focused = null;
  const refocus = new MutationObserver(() => {
    const body = document.getElementById("preview-body");
    if (!body || focused === null || document.activeElement !== document.body) return;
    (document.getElementById(focused) ?? body.querySelector("button, input"))?.focus({preventScroll: true});
  });
  document.addEventListener("focusin", ({target}) => {
    const body = target.closest?.("#preview-body");
    focused = body ? target.id : null;
    if (body) refocus.observe(body, {childList: true, subtree: true});
  });

  document.addEventListener("sexdyn:opened", () => {
    for (const holder of document.querySelectorAll(".data-box .file-input:empty")) {
      const input = Object.assign(document.createElement("input"), {type: "file", multiple: true, hidden: true});
      input.onchange = () => {
        if (input.files.length) upload(holder.dataset.slot, [...input.files]);
        input.value = "";
      };
      holder.append(input);
    }
  });
  // A file dropped beside the box would otherwise replace the page.
  document.addEventListener("dragover", (event) => event.dataTransfer.types.includes("Files") && event.preventDefault());
  document.addEventListener("drop", (event) => {
    if (!event.dataTransfer.files.length) return;
    event.preventDefault();
    const box = event.target.closest(".data-box") ?? document.querySelector(".data-box");
    if (box) upload(box.dataset.slot, [...event.dataTransfer.files]);
  });

  Object.assign(actions, {
    upload: (slot) => document.querySelector(`.file-input[data-slot="${slot}"] input`).click(),
    preview: (slot) => preview(slot, current().query[slot], true),
    "example-stock": async () => opened(await post(`${current().base}_example_stock`, {}), showOverview),
    answer: async (options) => {
      // So that a link waits for the new reading.
      const {dataset} = document.getElementById("analysis");
      dataset.state = "busy";
      const reply = await post(`${current().base}_reading`, {id: current().query.data, options: JSON.parse(options)});
      if (reply.error) dataset.state = "idle";
      opened(reply, (id) => useData("data", id, {sameFile: true}));
    },
    "close-preview": () => set("preview", {opened: false}),
    paste: (slot) => {
      pasteSlot = slot;
      set("paste", {opened: true});
    },
    "use-pasted": () => {
      upload(pasteSlot, [new File([document.getElementById("pasted").value], "Pasted cells")]);
      set("paste", {opened: false});
    },
    // Fetched rather than followed, so that a refusal is a message and not a page of its own.
    download: async (_value, event, link) => {
      event.preventDefault();
      if (link.ariaBusy) return;
      link.ariaBusy = "true";
      if (link.closest("#export")) link.closest("#export").open = false;
      const ready = /report\.(html|docx)$/.test(link.pathname) ? await sexdynReports.written(link.href) : link.href;
      const response = ready && await fetch(ready).catch(() => null);
      link.ariaBusy = null;
      if (!ready) return;
      if (response?.status === 401) return location.reload();
      if (!response?.ok) {
        link.closest("dialog")?.close();
        const problem = document.getElementById("problem");
        if (!problem) return;
        problem.textContent = (await response?.json().catch(() => null))?.error ?? "The server did not answer.";
        return problem.scrollIntoView({block: "center"});
      }
      const download = response.headers.get("Content-Disposition").split("filename=")[1];
      const href = URL.createObjectURL(await response.blob());
      Object.assign(document.createElement("a"), {href, download}).click();
      setTimeout(() => URL.revokeObjectURL(href), 60000);
    },
  });
  Object.assign(window.dash_clientside.sexdyn, {previewed, previewToggled});
})();
