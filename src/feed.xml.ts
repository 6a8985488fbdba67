import { feed } from "../loaders/pages/feed.ts";

process.stdout.write(feed());
