// A grid of text boxes whose first row is the headings. It takes cells that are pasted from a spreadsheet.
const LEAST_ROWS = 7;
const MOST_ROWS = 300; // on show; a longer paste is kept whole

function render({ model, el }) {
  el.classList.add("viscnb-grid");
  const table = el.appendChild(document.createElement("table"));
  let rows = [];

  // Boxes are only ever added, so the cursor stays where it is.
  function show() {
    const width = Math.max(...rows.map((row) => row.length));
    const height = Math.min(Math.max(rows.length + 1, LEAST_ROWS), MOST_ROWS);
    for (let r = 0; r < Math.max(height, table.rows.length); r++) {
      const line = table.rows[r] ?? table.insertRow();
      for (let c = 0; c < Math.max(width, line.cells.length); c++) {
        const box = line.cells[c]?.firstChild ?? newBox(line.insertCell(), r, c);
        box.value = rows[r]?.[c] ?? "";
        box.style.width = `${Math.max((rows[0][c] ?? "").length, c ? 6 : 13)}ch`; // so that no unit is cut off
      }
    }
  }

  function put(r, c, text) {
    while (rows.length <= r) rows.push([]);
    while (rows[r].length <= c) rows[r].push("");
    rows[r][c] = text;
  }

  function commit() {
    model.set("rows", structuredClone(rows));
    model.save_changes();
  }

  function paste(event, r, c) {
    const text = event.clipboardData.getData("text/plain").replace(/[\r\n]+$/, "");
    if (!/[\t\n]/.test(text)) return;
    event.preventDefault();
    const block = text.split(/\r?\n/).map((line) => line.split("\t"));
    const hasNumber = (cells) => cells.some((cell) => /^\s*[-+<>]?[\d.,]+\s*$/.test(cell));
    const isEmpty = rows.slice(1).every((row) => !row.some(Boolean));
    if (isEmpty && c === 0 && block[0].length > 1 && !hasNumber(block[0]) && block.some(hasNumber)) {
      rows = block; // a whole table, with its own headings
    } else {
      block.forEach((cells, down) => cells.forEach((cell, right) => put(r + down, c + right, cell)));
    }
    commit();
  }

  function newBox(cell, r, c) {
    const box = cell.appendChild(document.createElement("input"));
    box.ariaLabel = r ? `Row ${r}, column ${c + 1}` : `Heading ${c + 1}`;
    box.oninput = () => put(r, c, box.value);
    box.onchange = commit;
    box.onpaste = (event) => paste(event, r, c);
    box.onkeydown = (event) => {
      const step = { Enter: 1, ArrowDown: 1, ArrowUp: -1 }[event.key];
      if (step) table.rows[r + step]?.cells[c].firstChild.focus();
    };
    return box;
  }

  function load() {
    rows = structuredClone(model.get("rows"));
    show();
  }
  model.on("change:rows", load);
  load();
}

export default { render };
