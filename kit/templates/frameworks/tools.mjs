import { z } from "zod";

const FERRIES = {
  "Gull Rock": { minutes: 25, fare: 6 },
  "Long Sand": { minutes: 40, fare: 9 },
  "Far Light": { minutes: 70, fare: 14 },
};

const schema = z.object({ island: z.enum(Object.keys(FERRIES)) });

export const tools = [
  {
    name: "crossing",
    description: "The minutes that the ferry takes to an island, or back.",
    schema,
    run: ({ island }) => FERRIES[island].minutes,
  },
  {
    name: "fare",
    description: "The price of one ticket to an island.",
    schema,
    run: ({ island }) => FERRIES[island].fare,
  },
];
