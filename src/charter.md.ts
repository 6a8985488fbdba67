import { charterPage } from "../loaders/pages/charter.tsx";

process.stdout.write(charterPage());
