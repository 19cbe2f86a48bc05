import { TROUBLES, count } from "./format.js";

const NO_ANSWER = "The app does not answer. It is stopped or suspended, and this page keeps trying.";

/** Says in a sentence or two what is going on. A state of null means that the app does not answer. */
export function describe(state) {
  if (!state) return NO_ANSWER;
  if (!state.run) return "Press Start. The key is not cached yet, so the first stampede comes at once.";
  return describePhase(state.run) + describeTroubles(state);
}

function describePhase(run) {
  if (run.phase === "RUNNING") return `Running at ${count(run.load.rate)} calls a second on each side.`;
  if (run.phase === "ENDING") return "Waiting for the last calls.";
  const ended = run.suspended ? "Ended early, because the app was suspended" : "Ended";
  const [spring, stampede] = [run.spring.queries, run.stampede.queries].map(count);
  return `${ended}. Database queries: ${spring} with Spring's cache, ${stampede} with Stampede.`;
}

/** Names the latest trouble of each kind. */
function describeTroubles({ run, troubles }) {
  const latest = new Map(run.events.map((event) => [event.trouble, event]));
  const phrases = [...latest.values()]
    .sort((one, other) => one.atSecond - other.atSecond)
    .map(({ trouble, atSecond, seconds }) => {
      const [from, to] = [atSecond, atSecond + seconds].map(Math.round);
      if (troubles.includes(trouble)) return `${TROUBLES[trouble]} since ${from} s`;
      return `${TROUBLES[trouble]} ${from === to ? `at ${from}` : `${from}–${to}`} s`;
    });
  return phrases.length ? ` Trouble: ${phrases.join(", ")}.` : "";
}
