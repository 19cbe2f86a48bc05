import { Chart } from "./chart.js";
import { count, duration } from "./format.js";
import { describe } from "./status.js";

const POLL_MILLIS = 500;
// A suspended app accepts a connection and never replies.
const POLL_TIMEOUT_MILLIS = 3000;
const POST_TIMEOUT_MILLIS = 10000;
const SPRING_SETUPS = {
  DEFAULT: "RedisCacheManager, @Cacheable, TTL 10 s",
  LOCKING: "RedisCacheManager, @Cacheable(sync = true), locking writer, TTL 10 s",
};

const byId = (id) => document.getElementById(id);
const form = byId("load");
const inputs = [...form.querySelectorAll("[name]")];
const troubleButtons = document.querySelectorAll("[data-trouble]");
const sides = [
  addSide("spring", "Spring's cache", SPRING_SETUPS.DEFAULT),
  addSide("stampede", "Stampede", "@StampedeCacheable, TTL 10 s, stale 5 s (1 min on error)"),
];

let requestsSent = 0;
let requestShown = 0;
let runInForm;
// What decides whether a button may be pressed. A refusal is out of date once this changes.
let situation;

function addSide(name, title, setup) {
  const panel = document.importNode(byId("side").content.firstElementChild, true);
  const field = (field) => panel.querySelector(`[data-show="${field}"]`);
  panel.id = name;
  panel.querySelector("h2").id = `${name}-title`;
  panel.setAttribute("aria-labelledby", `${name}-title`);
  panel.querySelectorAll("h2, .owner").forEach((heading) => setText(heading, title));
  setText(field("setup"), setup);
  document.querySelector(".sides").append(panel);
  const charts = [...panel.querySelectorAll("[data-chart]")].map((element) => new Chart(element));
  return { name, field, charts };
}

// Everything from the server goes through here, so keys and names stay text. Unchanged text is left
// alone, or a screen reader would repeat the status at each poll.
function setText(element, text) {
  if (element.textContent !== text) element.textContent = text;
}

// A disabled button would lose the keyboard's focus. The server refuses a press, and says why.
function setAvailable(button, available) {
  button.setAttribute("aria-disabled", String(!available));
}

function showFailures(list, failures) {
  while (list.children.length > failures.length) list.lastChild.remove();
  failures.forEach(({ calls, reason }, index) => {
    const item = list.children[index] ?? list.appendChild(document.createElement("li"));
    setText(item, `${count(calls)} failed: ${reason}`);
  });
}

function showSide({ name, field, charts }, run) {
  const tally = run?.[name];
  for (const total of ["queries", "answered", "failed", "waiting"]) {
    setText(field(total), run ? count(tally[total]) : "–");
  }
  field("failed").classList.toggle("bad", tally?.failed > 0);
  showFailures(field("failures"), tally?.failures ?? []);
  setText(field("p99"), duration(tally?.p99Millis));
  setText(field("key"), run?.load.key ?? "–");
  setText(field("answer"), run ? (tally.lastAnswer ?? "nothing") : "–");
  if (name === "spring") setText(field("setup"), SPRING_SETUPS[(run?.load ?? readForm()).springSetup]);
  charts.forEach((chart) => (run ? chart.show(run, name) : chart.clear()));
}

function showButtons(state) {
  const phase = state && (state.run?.phase ?? "ENDED");
  setAvailable(byId("start"), phase === "ENDED");
  setAvailable(byId("stop"), phase === "RUNNING");
  for (const button of troubleButtons) {
    const active = state?.troubles.includes(button.dataset.trouble) ?? false;
    const possible = button.dataset.trouble !== "FREEZE_REDIS" || state?.canFreezeRedis !== false;
    setAvailable(button, phase === "RUNNING" && possible && !active);
    button.classList.toggle("active", active);
    const note = button.querySelector("small");
    note.dataset.usual ??= note.textContent;
    setText(note, possible ? note.dataset.usual : "only the embedded one");
  }
}

function readForm() {
  const value = (input) => (input.type === "number" ? input.valueAsNumber : input.value);
  return Object.fromEntries(inputs.map((input) => [input.name, value(input)]));
}

// Once for each run, so that the visitor can edit the settings for the next.
function showSettings(run) {
  if (!run || run.id === runInForm) return;
  runInForm = run.id;
  inputs.forEach((input) => (input.value = run.load[input.name]));
}

/** Shows the reply to a request, unless a later one has overtaken it. Null stands for no reply. */
function show(state, request) {
  if (request < requestShown) return;
  requestShown = request;
  const now = JSON.stringify([state?.run?.id, state?.run?.phase, state?.troubles.toSorted()]);
  if (now !== situation) setText(byId("problem"), "");
  situation = now;
  showButtons(state);
  showSettings(state?.run);
  setText(byId("status"), describe(state));
  sides.forEach((side) => showSide(side, state?.run));
}

/** Returns whether the app did as asked. */
async function post(action, body) {
  const request = ++requestsSent;
  let response, reply;
  try {
    response = await fetch(`demo/${action}`, {
      method: "POST",
      headers: { "Content-Type": "application/json" },
      body: JSON.stringify(body),
      signal: AbortSignal.timeout(POST_TIMEOUT_MILLIS),
    });
    reply = await response.json();
  } catch {
    show(null, request);
    return false;
  }
  setText(byId("problem"), response.ok ? "" : (reply.detail ?? reply.error));
  if (response.ok) show(reply, request);
  return response.ok;
}

async function poll() {
  const request = ++requestsSent;
  const state = await fetch("demo/state", { signal: AbortSignal.timeout(POLL_TIMEOUT_MILLIS) })
    .then((response) => (response.ok ? response.json() : null))
    .catch(() => null);
  setTimeout(poll, POLL_MILLIS);
  show(state, request);
}

// A double click is one press. Its second click would be refused, or would land on whichever button
// the page has scrolled under the pointer.
function ignoreRepeatedClick(event) {
  if (event.detail < 2 || !event.target.closest("button")) return;
  event.preventDefault();
  event.stopPropagation();
}

document.addEventListener("click", ignoreRepeatedClick, { capture: true });
form.addEventListener("submit", async (event) => {
  event.preventDefault();
  if (await post("start", readForm())) {
    // On a phone this is the lower of the two query charts. A page that shows it does not move.
    byId("stampede").querySelector(".queries").scrollIntoView({ block: "nearest" });
  }
});
byId("stop").addEventListener("click", () => post("stop", {}));
for (const button of troubleButtons) {
  button.addEventListener("click", () => post("trouble", { trouble: button.dataset.trouble }));
}
poll();
