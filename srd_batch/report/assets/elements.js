"use strict";
// The scripts only draw: every figure and sentence comes from the views (see views.py).
// Users' text enters a page only as text nodes.

const byId = (id) => document.getElementById(id);

// Each line of the data may use earlier ones, and the last two have the league and the networks.
const [LEAGUE, NETWORKS] = byId("data").textContent.split("\n").reduce((lines, line) => {
  lines.push(JSON.parse(line, (_, value) => (value?.[""] === undefined ? value : lines[value[""]])));
  return lines;
}, []).slice(-2);

function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children.filter(Boolean));
  return made;
}

const withCode = (text) => text.split("`").map((part, i) => (i % 2 ? element("code", {}, part) : part));
const sentence = (says) => (says.kind === "Note" ? withCode(says.text) : [says]);
const quiet = (text) => text && element("p", { className: "quiet" }, ...withCode(text));

function menu(id, label, options, chosen, onchange) {
  const choices = options.map(([value, text]) => new Option(text, value, false, value === chosen));
  return element("label", {}, `${label} `, element("select", { id, onchange: ({ target }) => onchange(target.value) }, ...choices));
}

// `rows` are the numbers of those to show. `actionOf` gives what a row does when it is chosen, if anything.
function tableOf({ columns, is_ranked }, rows, actionOf) {
  const classOf = (heading) => (/^\p{Ll}/u.test(heading) ? "words" : "figure");
  const lead = columns.findIndex(([heading]) => classOf(heading) === "words");
  const body = rows.map((row) => {
    const action = actionOf(row);
    const cells = columns.map(([heading, own], i) => {
      const rank = is_ranked && i === lead && element("span", { className: "rank" }, `${row + 1}. `);
      const text = own[row].split(/(?<=\/)/).flatMap((part) => [part, element("wbr", {})]);
      const cell = element("td", { className: classOf(heading) }, ...(action && i === lead ? [element("button", { type: "button" }, rank, ...text)] : [rank, ...text]));
      cell.dataset.heading = heading;
      return cell;
    });
    return element("tr", action ? { className: "chooses", onclick: action } : {}, ...cells);
  });
  const head = element("tr", {}, ...columns.map(([heading]) => element("th", { className: classOf(heading) }, heading)));
  return element("table", { className: columns.length > 3 ? "wide" : "" }, element("thead", {}, head), element("tbody", {}, ...body));
}

const rowsOf = (table) => (table.columns[0]?.[1] ?? []).map((_, row) => row);
