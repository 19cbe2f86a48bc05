import { Chart } from "./chart.js";
import { count, duration } from "./format.js";

const POLL_MILLIS = 500;
const NO_ANSWER = "The app does not answer. Is it still running?";
const TROUBLE_NAMES = {
  SLOW_DATABASE: "database slow",
  BREAK_DATABASE: "database broken",
  FREEZE_REDIS: "Redis frozen",
};
const SPRING_SETUPS = {
  DEFAULT: "@Cacheable, TTL 10 s",
  LOCKING: "@Cacheable(sync = true), locking writer, TTL 10 s",
};

const byId = (id) => document.getElementById(id);
const form = byId("load");
const troubleButtons = document.querySelectorAll("[data-trouble]");
const sides = ["spring", "stampede"].map((name) => ({
  name,
  field: (field) => byId(name).querySelector(`[data-show="${field}"]`),
  charts: [...byId(name).querySelectorAll("[data-chart]")].map((element) => new Chart(element)),
}));

// Everything from the server goes through here, so keys and names stay text. Unchanged text is left
// alone, or a screen reader would repeat the status at each poll.
function setText(element, text) {
  if (element.textContent !== text) element.textContent = text;
}

// A disabled button would lose the keyboard's focus. The server refuses a press, and says why.
function setAvailable(button, available) {
  button.setAttribute("aria-disabled", String(!available));
}

function showSide({ name, field, charts }, run) {
  const tally = run[name];
  for (const total of ["queries", "answered", "failed", "waiting"]) {
    setText(field(total), count(tally[total]));
  }
  field("failed").classList.toggle("bad", tally.failed > 0);
  setText(field("p99"), duration(tally.p99Millis));
  setText(field("key"), run.load.key);
  setText(field("answer"), tally.lastAnswer ?? "nothing");
  if (name === "spring") setText(field("setup"), SPRING_SETUPS[run.load.springSetup]);
  charts.forEach((chart) => chart.show(run, name));
}

function describe({ run, troubles }) {
  if (!run) return "Press Start. The key is cold, so the first herd comes at once.";
  if (run.phase === "ENDING") return "Ending the last calls.";
  if (run.phase === "ENDED") {
    const [spring, stampede] = [run.spring.queries, run.stampede.queries].map(count);
    return `Ended. Database queries: ${spring} with Spring's cache, ${stampede} with Stampede.`;
  }
  const now = troubles.map((trouble) => `, ${TROUBLE_NAMES[trouble]}`).sort().join("");
  return `Running at ${count(run.load.rate)} calls a second on each side${now}.`;
}

function show(state) {
  const phase = state.run?.phase ?? "ENDED";
  setAvailable(byId("start"), phase === "ENDED");
  setAvailable(byId("stop"), phase === "RUNNING");
  for (const button of troubleButtons) {
    const active = phase === "RUNNING" && state.troubles.includes(button.dataset.trouble);
    const possible = button.dataset.trouble !== "FREEZE_REDIS" || state.canFreezeRedis;
    setAvailable(button, phase === "RUNNING" && possible && !active);
    button.classList.toggle("active", active);
    if (!possible) setText(button.querySelector("small"), "only the embedded one");
  }
  setText(byId("status"), describe(state));
  if (state.run) sides.forEach((side) => showSide(side, state.run));
}

async function post(action, body) {
  try {
    const response = await fetch(`demo/${action}`, {
      method: "POST",
      headers: { "Content-Type": "application/json" },
      body: JSON.stringify(body),
    });
    const reply = await response.json();
    setText(byId("problem"), response.ok ? "" : (reply.detail ?? reply.error));
    if (response.ok) show(reply);
  } catch {
    setText(byId("problem"), NO_ANSWER);
  }
}

async function poll() {
  const state = await fetch("demo/state")
    .then((response) => (response.ok ? response.json() : null))
    .catch(() => null);
  setTimeout(poll, POLL_MILLIS);
  if (!state) {
    setText(byId("problem"), NO_ANSWER);
    return;
  }
  if (byId("problem").textContent === NO_ANSWER) setText(byId("problem"), "");
  show(state);
}

form.addEventListener("submit", (event) => {
  event.preventDefault();
  const value = (input) => (input.type === "number" ? input.valueAsNumber : input.value);
  const inputs = [...form.querySelectorAll("[name]")];
  post("start", Object.fromEntries(inputs.map((input) => [input.name, value(input)])));
});
byId("stop").addEventListener("click", () => post("stop", {}));
for (const button of troubleButtons) {
  button.addEventListener("click", () => post("trouble", { trouble: button.dataset.trouble }));
}
poll();
