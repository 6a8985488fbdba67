// A system is a function from {task_id, input, seed, settings} to its output. It may be async.

export function addsEverything({ input }) {
  const numbers = input.match(/\d+/g).map(Number);
  return `The answer is ${numbers.reduce((sum, number) => sum + number, 0)}.`;
}

export function readsTheVerbs({ input }) {
  let total = 0;
  for (const [, word, digits] of input.matchAll(/(\w+) (\d+)/g)) {
    total += ["sells", "loses", "uses"].includes(word) ? -Number(digits) : Number(digits);
  }
  return `The answer is ${total}.`;
}
