const STOCK = { bolts: 120, hinges: 14, brackets: 37 };

const item = { type: "string", enum: Object.keys(STOCK) };

// `state` starts empty in each trial, so what one trial takes is still there for the next.
const left = (name, state) => STOCK[name] - (state[name] ?? 0);

export const tools = [
  {
    name: "count",
    description: "How many of an item are in stock.",
    parameters: { type: "object", properties: { item }, required: ["item"] },
    run: (input, { state }) => left(input.item, state),
  },
  {
    name: "take",
    description: "Takes some of an item out of stock.",
    parameters: { type: "object", properties: { item, amount: { type: "integer" } }, required: ["item", "amount"] },
    run({ item, amount }, { state }) {
      if (amount > left(item, state)) throw new Error(`There are not that many ${item}.`);
      state[item] = (state[item] ?? 0) + amount;
      return "Taken.";
    },
  },
];
