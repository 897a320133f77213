// A button that moves one file between the browser and the kernel, in messages that are never saved.
const PIECE_BYTES = 4e6; // Jupyter drops a message of 10 MB
const PATIENCE_MS = 8000;
const MOST_TRIES = 8;

// Resolves with the kernel's reply, or with null after the time. Every view of a notebook hears every reply.
function replyTo(model, request, withinMs) {
  return new Promise((resolve) => {
    const finish = (reply) => {
      clearTimeout(timer);
      model.off("msg:custom", listen);
      resolve(reply);
    };
    const listen = (reply, buffers) => reply.request === request && finish({ ...reply, buffers });
    const timer = withinMs && setTimeout(() => finish(null), withinMs);
    model.on("msg:custom", listen);
  });
}

// Each reply says how many bytes the kernel holds, so a piece that a cut connection lost is sent again.
async function upload(model, file, say) {
  const size = Math.min(file.size, model.get("most_bytes") + 1); // one more byte is enough for a refusal
  const request = Math.random();
  let start = 0;
  let tries = 0;
  while (true) {
    say(start < size ? `Sending… ${Math.round((100 * start) / size)} %` : "Reading…");
    const end = Math.min(start + PIECE_BYTES, size);
    const piece = await file.slice(start, end).arrayBuffer();
    // Once all has been sent, the piece is empty, and only asks whether the file has been read.
    model.send({ request, name: file.name, size, start, end }, undefined, [piece]);
    const reply = await replyTo(model, request, PATIENCE_MS);
    if (reply?.read) return;
    tries = reply?.held > start ? 0 : tries + 1;
    start = reply?.held ?? start;
    if (tries === MOST_TRIES) {
      if (start === size) return; // it has arrived, and is slow to read
      throw new Error("The connection was lost, or Python is busy.");
    }
  }
}

async function download(model, say) {
  const request = Math.random();
  say("Preparing…");
  model.send({ request });
  const reply = await replyTo(model, request);
  if (!reply.name) return; // the kernel has said why
  const link = document.createElement("a");
  link.href = URL.createObjectURL(new Blob([reply.buffers[0]]));
  link.download = reply.name;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60000);
}

function render({ model, el }) {
  const button = el.appendChild(document.createElement("button"));
  button.className = "jupyter-widgets jupyter-button widget-button";
  button.classList.toggle("mod-primary", model.get("primary"));
  button.style.width = "calc(100% - 4px)";
  button.ariaLabel = model.get("label");
  const say = (words) => (button.textContent = words);
  const rest = () => say(model.get("label"));
  rest();
  const enable = () => (button.disabled = model.get("disabled"));
  model.on("change:disabled", enable);
  enable();
  const mark = () => el.classList.toggle("viscnb-unsaved", model.get("unsaved")); // see own_host.html.j2
  model.on("change:unsaved", mark);
  mark();

  if (!model.get("most_bytes")) {
    button.onclick = () => download(model, say).finally(rest);
    return;
  }
  const chooser = Object.assign(el.appendChild(document.createElement("input")), { type: "file", hidden: true });
  const failure = Object.assign(el.appendChild(document.createElement("p")), { role: "alert", hidden: true });
  failure.style.cssText = "margin: 2px; color: var(--jp-error-color1)";
  let uploads = Promise.resolve();
  button.onclick = () => chooser.click();
  chooser.onchange = () => {
    const [file] = chooser.files;
    chooser.value = ""; // so that the same file can be chosen again
    if (!file) return;
    failure.hidden = true;
    const complain = (error) => {
      failure.textContent = `${file.name} did not arrive. ${error.message} Choose it again.`;
      failure.hidden = false;
    };
    // One after the other, since the kernel holds one file at a time.
    uploads = uploads.then(() => upload(model, file, say).catch(complain).finally(rest));
  };
}

export default { render };
